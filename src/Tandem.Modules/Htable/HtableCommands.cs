using System.Globalization;
using Tandem.Data;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Htable;

/// <summary>The <c>htable.*</c> management commands.</summary>
[Module("htable")]
internal sealed class HtableCommands(HtableModule htable, TableStorage storage, Server server)
{
    /// <summary>The most items that <c>htable.dump</c> lists.</summary>
    public const int MaxDumped = 1_000_000;

    // Kamailio's flag for a value that is a text.
    private const int TextFlag = 2;

    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(1);

    private readonly Turnstile _turns = new(1);

    /// <summary>Fails, since there is no DMQ replication.</summary>
    [Rpc("htable.dmqsync", "htable.dmqresync")]
    public static RpcValue Replicate() => throw new RpcException(500, "there is no DMQ replication");

    /// <summary>Shows an item: table and key.</summary>
    [Rpc("htable.get")]
    public RpcValue Get(RpcCall call)
    {
        Item item = TableOf(call, "key").Find(TextOf(call, 1))
            ?? throw new RpcException(500, "Key name doesn't exist in htable.");
        DateTimeOffset end = DateTimeOffset.FromUnixTimeSeconds(Math.Min(item.ExpiresAt, 2L * uint.MaxValue));
        string time = end.ToLocalTime().ToString("yyyy-MM-dd HH:mm:ss", CultureInfo.InvariantCulture);
        var shown = new RpcStruct
        {
            { "name", item.Key },
            { "value", Show(item.Value) },
            { "flags", item.Value.IsText ? TextFlag : 0 },
            { "expire", item.ExpiresAt == 0 ? "NEVER" : time },
        };
        return new RpcStruct { { "item", shown } };
    }

    /// <summary>Removes an item: table and key.</summary>
    [Rpc("htable.delete")]
    public RpcValue Delete(RpcCall call) => TableOf(call, "key").Remove(TextOf(call, 1))
        ? "Ok. Key deleted."
        : throw new RpcException(404, "Key not found in htable.");

    /// <summary>Stores a text: table, key and value.</summary>
    [Rpc("htable.sets")]
    public RpcValue SetText(RpcCall call) => Set(TableOf(call, "key", "value"), call, TextOf(call, 2), 0);

    /// <summary>Stores a number: table, key and value.</summary>
    [Rpc("htable.seti")]
    public RpcValue SetNumber(RpcCall call) => Set(TableOf(call, "key", "value"), call, call.Long(2), 0);

    /// <summary>Stores a text for a time: table, key, value and seconds.</summary>
    [Rpc("htable.setxs")]
    public RpcValue SetTextFor(RpcCall call) =>
        Set(TableOf(call, "key", "value", "seconds"), call, TextOf(call, 2), call.Long(3));

    /// <summary>Stores a number for a time: table, key, value and seconds.</summary>
    [Rpc("htable.setxi")]
    public RpcValue SetNumberFor(RpcCall call) =>
        Set(TableOf(call, "key", "value", "seconds"), call, call.Long(2), call.Long(3));

    /// <summary>Sets how long an item lives: table, key and seconds.</summary>
    [Rpc("htable.setex")]
    public RpcValue SetLifetime(RpcCall call)
    {
        TableOf(call, "key", "seconds").SetLifetime(TextOf(call, 1), call.Long(2));
        return "Ok";
    }

    /// <summary>Removes every item of a table.</summary>
    [Rpc("htable.flush")]
    public RpcValue Flush(RpcCall call)
    {
        TableOf(call).Items.RemoveAll(static _ => true);
        return "Ok. Htable flushed.";
    }

    /// <summary>Lists the items of a table, by the slots that Kamailio would give them.</summary>
    [Rpc("htable.dump")]
    public async ValueTask<RpcValue> DumpAsync(RpcCall call)
    {
        HashTable table = TableOf(call);
        return await InTurnAsync(call, () => Dump(table));
    }

    /// <summary>Replaces the items of a table with the rows of its <c>dbtable</c>.</summary>
    [Rpc("htable.reload")]
    public ValueTask<RpcValue> ReloadAsync(RpcCall call) =>
        UseDatabaseAsync(call, storage.Reload, "Ok. Htable reloaded.");

    /// <summary>Replaces the rows of a table's <c>dbtable</c> with its items.</summary>
    [Rpc("htable.store")]
    public ValueTask<RpcValue> StoreAsync(RpcCall call) =>
        UseDatabaseAsync(call, storage.Store, "Ok. Htable successfully stored to DB.");

    /// <summary>Lists the tables and their definitions.</summary>
    [Rpc("htable.listTables")]
    public RpcValue ListTables() => new RpcArray(htable.Tables.Select(table => Describe(table.Definition)));

    /// <summary>Counts the items of each table.</summary>
    [Rpc("htable.stats")]
    public ValueTask<RpcValue> CountAsync(RpcCall call) =>
        InTurnAsync(call, () => new RpcArray(htable.Tables.Select(Count)));

    private static Text TextOf(RpcCall call, int index) =>
        call.RpcValue(index) is RpcText given ? given.Text : Text.From(call.String(index), Origin.Service);

    private static RpcValue Show(Value value) => value.IsText ? value.Text : (RpcValue)value.Number;

    private static RpcValue Set(HashTable table, RpcCall call, Value value, long seconds) =>
        table.TrySet(TextOf(call, 1), value, seconds)
            ? "Ok. Key set to new value."
            : throw new RpcException(500, $"the table {table.Name} has reached max_memory");

    private static RpcStruct Describe(TableDefinition table) => new()
    {
        { "name", table.Name },
        { "dbtable", table.DbTable },
        { "dbmode", table.IsStoredAtEnd ? 1 : 0 },
        { "expire", table.Lifetime },
        { "updateexpire", table.Renews ? 1 : 0 },
        { "size", table.Slots },
        { "dmqreplicate", table.AsksForReplication ? 1 : 0 },
    };

    private static RpcStruct Describe(Item item) => new()
    {
        { "name", item.Key },
        { "value", Show(item.Value) },
        { "type", item.Value.IsText ? "str" : "int" },
    };

    private static RpcArray Dump(HashTable table)
    {
        List<Item> items = table.List();
        if (items.Count > MaxDumped)
        {
            throw new RpcException(500, $"there are more than {MaxDumped} items to list: ask htable.get for one");
        }

        return new RpcArray(items.GroupBy(item => table.SlotOf(item)).Select(slot => new RpcStruct
        {
            { "entry", slot.Key },
            { "size", slot.Count() },
            { "slot", new RpcArray(slot.Select(Describe)) },
        }));
    }

    private static RpcStruct Count(HashTable table)
    {
        int[] sizes = [.. table.List().CountBy(item => table.SlotOf(item)).Select(slot => slot.Value)];
        return new RpcStruct
        {
            { "name", table.Name },
            { "slots", table.Definition.Slots },
            { "all", sizes.Sum() },
            { "min", sizes.Length < table.Definition.Slots ? 0 : sizes.Min() },
            { "max", sizes.DefaultIfEmpty().Max() },
        };
    }

    // Kamailio's code for a missing argument is 500 here.
    private HashTable TableOf(RpcCall call, params string[] further)
    {
        if (call.Count <= further.Length)
        {
            throw new RpcException(500, $"Not enough parameters ({string.Join(", ", further.Prepend("table"))})");
        }

        return htable.Find(TextOf(call, 0)) ?? throw new RpcException(500, "No such htable");
    }

    private async ValueTask<RpcValue> UseDatabaseAsync(RpcCall call, Action<HashTable> work, string answer)
    {
        HashTable table = TableOf(call);
        if (!storage.Serves(table))
        {
            throw new RpcException(500, $"the table {table.Name} needs a dbtable, and the module a db_url");
        }

        try
        {
            return await InTurnAsync(call, () =>
            {
                work(table);
                return answer;
            });
        }
        catch (Exception error) when (error is DatabaseException or ConfigException)
        {
            server.Log.Write(LogLevel.Error, "htable", $"the table {table.Name} is as it was: {error.Message}");
            throw new RpcException(500, error.Message);
        }
    }

    // Work on a whole table leaves the worker, and takes one thread however many ask.
    private async ValueTask<RpcValue> InTurnAsync(RpcCall call, Func<RpcValue> work)
    {
        if (!await _turns.EnterAsync(new Deadline(call.Worker.Loop, Patience)))
        {
            throw new RpcException(500, "other commands on whole tables did not end");
        }

        try
        {
            return await server.Network.RunBlocking(work);
        }
        finally
        {
            _turns.Leave();
        }
    }
}
