namespace Tandem.Proxy;

/// <summary>One value of an AVP, under a name that has a class.</summary>
/// <param name="value">Outlives the run.</param>
internal sealed class AvpEntry(AvpName name, Value value)
{
    public AvpName Name => name;

    public Value Value => value;

    /// <summary>The bits of <c>setavpflag</c>.</summary>
    public uint Flags { get; set; }

    /// <summary>Whether <c>avpops</c> has loaded or stored it, and so does not store it again.</summary>
    public bool IsInDatabase { get; set; }

    public override string ToString() => value.IsText ? $"{name} = \"{value}\"" : $"{name} = {value}";
}

/// <summary>The AVPs of a message or its transaction. Each name is a stack, with the newest value at 0.</summary>
internal sealed class AvpList
{
    private readonly List<AvpEntry> _items = [];

    // Most scripts name no class, and their reads need not look for one.
    private bool _isBeyondUriClass;

    /// <summary>Oldest first.</summary>
    public IReadOnlyList<AvpEntry> Items => _items;

    /// <summary>Copies the value.</summary>
    public void Push(AvpName name, Value value)
    {
        AttributeSet.CheckRoom(_items.Count);
        _items.Add(new AvpEntry(name.ForWriting, value.Keep()));
        _isBeyondUriClass |= name.Class > AvpClass.Uri;
    }

    /// <summary>The values of a name. Without a class, they are those of the first class that has any.</summary>
    public AvpStack Find(AvpName name) => new(_items, Locate(name), 0, _items.Count);

    public int Count(AvpName name) => Find(name).Count;

    public Value Read(AvpName name, int index = 0) => Find(name).At(index)?.Value ?? Value.Null;

    public void Remove(AvpEntry entry)
    {
        if (_items.LastIndexOf(entry) is >= 0 and var index)
        {
            _items.RemoveAt(index);
        }
    }

    /// <summary>Removes what <see cref="Find"/> gives.</summary>
    public int RemoveAll(AvpName name)
    {
        AvpName located = Locate(name);
        return _items.RemoveAll(entry => located.Covers(entry.Name));
    }

    public int RemoveAll(Predicate<AvpEntry> match) => _items.RemoveAll(match);

    public AvpList Copy()
    {
        var copy = new AvpList { _isBeyondUriClass = _isBeyondUriClass };
        copy._items.AddRange(_items);
        return copy;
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
