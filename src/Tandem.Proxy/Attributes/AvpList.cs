namespace Tandem.Proxy;

/// <summary>One value of an AVP, under a name that has a class.</summary>
/// <remarks>It and its text are used again once its message and transaction have ended.</remarks>
internal sealed class AvpEntry
{
    public AvpName Name { get; private set; }

    public Value Value { get; private set; }

    /// <summary>The bits of <c>setavpflag</c>.</summary>
    public uint Flags { get; set; }

    /// <summary>Whether <c>avpops</c> has loaded or stored it, and so does not store it again.</summary>
    public bool IsInDatabase { get; set; }

    public override string ToString() => Value.IsText ? $"{Name} = \"{Value}\"" : $"{Name} = {Value}";

    internal AvpEntry Become(AvpName name, Value value)
    {
        (Name, Value, Flags, IsInDatabase) = (name, value, 0, false);
        return this;
    }
}

/// <summary>The AVPs of a message or its transaction. Each name is a stack, with the newest value at 0.</summary>
internal sealed class AvpList
{
    // A list that has held more, or a longer text, leaves the rest to the collector.
    private const int ReusedEntries = 64;
    private const int ReusedBytes = 4096;
    private const int FirstBytes = 192;

    private readonly List<AvpEntry> _items = [];
    private readonly List<AvpEntry> _reused = [];
    private readonly Arena _texts = new(ReusedBytes, FirstBytes);
    private int _pushed;

    // Most scripts name no class, and their reads need not look for one.
    private bool _isBeyondUriClass;

    /// <summary>Oldest first.</summary>
    public IReadOnlyList<AvpEntry> Items => _items;

    /// <summary>Copies the value.</summary>
    public void Push(AvpName name, Value value)
    {
        AttributeSet.CheckRoom(_items.Count);
        _items.Add(NextEntry().Become(name.ForWriting, value.IsText ? _texts.Copy(value.Text) : value.Keep()));
        _isBeyondUriClass |= name.Class > AvpClass.Uri;
    }

    /// <summary>The values of a name. Without a class, they are those of the first class that has any.</summary>
    public AvpStack Find(AvpName name) => new(_items, Locate(name), 0, _items.Count);

    public int Count(AvpName name) => Find(name).Count;

    public Value Read(AvpName name, int index = 0) => Find(name).At(index)?.Value ?? Value.Null;

    public void Remove(AvpEntry entry)
    {
        if (_items.LastIndexOf(entry) is not (>= 0 and var index))
        {
            return;
        }

        // The list's own shift would mark it for the next collection to look at.
        for (; index < _items.Count - 1; index++)
        {
            _items[index] = _items[index + 1];
        }

        _items.RemoveAt(index);
    }

    /// <summary>Removes what <see cref="Find"/> gives.</summary>
    public int RemoveAll(AvpName name)
    {
        AvpName located = Locate(name);
        int kept = 0;
        for (int i = 0; i < _items.Count; i++)
        {
            if (!located.Covers(_items[i].Name))
            {
                _items[kept++] = _items[i];
            }
        }

        int removed = _items.Count - kept;
        _items.RemoveRange(kept, removed);
        return removed;
    }

    public int RemoveAll(Predicate<AvpEntry> match) => _items.RemoveAll(match);

    /// <summary>It shares the entries, so neither list may be cleared.</summary>
    public AvpList Copy()
    {
        var copy = new AvpList { _isBeyondUriClass = _isBeyondUriClass };
        copy._items.AddRange(_items);
        return copy;
    }

    /// <summary>Ends the life of every entry and text that it gave.</summary>
    public void Clear()
    {
        _items.Clear();
        _items.Capacity = Math.Min(_items.Capacity, ReusedEntries);
        _texts.Reset();
        _pushed = 0;
        _isBeyondUriClass = false;
    }

    private AvpEntry NextEntry()
    {
        if (_pushed == ReusedEntries)
        {
            return new AvpEntry();
        }

        if (_pushed == _reused.Count)
        {
            _reused.Add(new AvpEntry());
        }

        return _reused[_pushed++];
    }

    private AvpName Locate(AvpName name)
    {
        if (name.Class != AvpClass.Any || !_isBeyondUriClass)
        {
            return name;
        }

        AvpClass first = AvpClass.Global;
        foreach (AvpEntry entry in _items)
        {
            if (entry.Name.Class < first && name.Covers(entry.Name))
            {
                first = entry.Name.Class;
            }
        }

        return name with { Class = first };
    }
}
