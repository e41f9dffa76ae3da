namespace Tandem.Modules.Htable;

/// <summary>A table as one program defines it: the rules by which its items live. Any thread may use it.</summary>
internal sealed class HashTable(TableDefinition definition, HtableModule module, Server server)
{
    // A longer table is walked in any order, since sorting it would hold up a worker.
    private const int LongestSorted = 10_000;

    private Contents _contents = new() { Items = new ItemStore(server.Secret) };

    public TableDefinition Definition => definition;

    public Text Name => definition.Name;

    public ItemStore Items => _contents.Items;

    /// <summary>The database table that the items were loaded from, if any.</summary>
    public string? Source => _contents.Source;

    /// <summary>Unix seconds. In a table without <c>autoexpire</c> time stands still.</summary>
    public long Now => definition.Lifetime > 0 ? server.Network.UtcNow.ToUnixTimeSeconds() : 0;

    /// <summary>Makes the items of an earlier program's table this one's too.</summary>
    public void Share(HashTable earlier) => _contents = earlier._contents;

    public bool Shares(HashTable? other) => other?._contents == _contents;

    public void Replace(ItemStore items, string? source)
    {
        _contents.Items = items;
        _contents.Source = source;
    }

    public Item? Find(Text key)
    {
        long now = Now;
        using ItemStore.Entry entry = Items.Open(key);
        return Live(entry, now);
    }

    /// <summary>False if the table is full.</summary>
    /// <param name="seconds">The item's own lifetime, if above 0.</param>
    public bool TrySet(Text key, Value value, long seconds = 0)
    {
        long now = Now;
        using ItemStore.Entry entry = Items.Open(key);
        long expiresAt = seconds > 0 ? After(now, seconds) : Renew(Live(entry, now), now);
        return entry.TryPut(value, expiresAt, module.Capacity);
    }

    /// <summary>
    /// The sum is null for a text, and for a missing item without <c>initval</c>. False if the table is full.
    /// </summary>
    public bool TryAdd(Text key, long step, out Value sum)
    {
        long now = Now;
        using ItemStore.Entry entry = Items.Open(key);
        Item? item = Live(entry, now);
        Value old = item?.Value ?? definition.Initial;
        bool fits = !old.IsNumber || entry.TryPut(old.Number + step, Renew(item, now), module.Capacity);
        sum = old.IsNumber && fits ? old.Number + step : Value.Null;
        return fits;
    }

    /// <summary>With 0 or less it never expires. An item that is not yet swept comes back to life.</summary>
    public void SetLifetime(Text key, long seconds)
    {
        long now = Now;
        using ItemStore.Entry entry = Items.Open(key);
        if (entry.Stored is { } item)
        {
            entry.TryPut(item.Value, seconds > 0 ? After(now, seconds) : 0, module.Capacity);
        }
    }

    /// <summary>False if there was no such item.</summary>
    public bool Remove(Text key)
    {
        long now = Now;
        using ItemStore.Entry entry = Items.Open(key);
        entry.Remove();
        return Live(entry, now) is not null;
    }

    public void RemoveIfExpired(Text key)
    {
        long now = Now;
        using ItemStore.Entry entry = Items.Open(key);
        if (Live(entry, now) is null)
        {
            entry.Remove();
        }
    }

    public int Count(Func<Item, bool> isWanted)
    {
        long now = Now;
        return Items.Count(item => item.IsLive(now) && isWanted(item));
    }

    public int SlotOf(in Item item) => (int)(item.SlotHash() % definition.Slots);

    /// <summary>The live items, in the order of Kamailio's slots unless there are very many.</summary>
    public List<Item> List()
    {
        long now = Now;
        List<Item> items = [];
        ItemStore store = Items;
        for (int stripe = 0; stripe < ItemStore.StripeCount; stripe++)
        {
            store.Collect(stripe, item => item.IsLive(now), items);
        }

        return items.Count > LongestSorted
            ? items
            : [.. items.OrderBy(item => SlotOf(item)).ThenBy(item => item.SlotHash())];
    }

    private static Item? Live(in ItemStore.Entry entry, long now) =>
        entry.Stored is { } item && item.IsLive(now) ? item : null;

    private long After(long now, long seconds) => definition.Lifetime > 0 ? now + Math.Min(seconds, uint.MaxValue) : 0;

    private long Renew(Item? item, long now) =>
        item is { } kept && !definition.Renews ? kept.ExpiresAt : After(now, definition.Lifetime);

    private sealed class Contents
    {
        private volatile ItemStore _items = null!;

        public required ItemStore Items
        {
            get => _items;
            set => _items = value;
        }

        public string? Source { get; set; }
    }
}
