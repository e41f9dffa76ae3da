namespace Tandem.Proxy;

/// <summary>The AVPs that a run sees: those of its message or transaction, and behind them the global ones.</summary>
internal readonly struct VisibleAvps(Run run)
{
    private AvpList? Own => run.AttributesIfAny?.Avps;

    private GlobalAvps Global => run.Server.GlobalAvps;

    /// <summary>Every value of every name, the run's own before the global ones, and the newest first.</summary>
    public IEnumerable<AvpEntry> All() => Global.Current.Items.Concat(Own?.Items ?? []).Reverse();

    /// <summary>The values of a name. Without a class, they are those of the first class that has any.</summary>
    public AvpStack Find(AvpName name) =>
        IsGlobal(name) ? Global.Current.Find(AsGlobal(name)) : Own?.Find(name) ?? default;

    /// <summary>The newest value, or null.</summary>
    public Value Read(AvpName name) => Find(name).Newest?.Value ?? Value.Null;

    /// <summary>Copies the value.</summary>
    public void Push(AvpName name, Value value)
    {
        if (name.Class == AvpClass.Global)
        {
            Global.Push(name, value);
        }
        else
        {
            run.Attributes.Avps.Push(name, value);
        }
    }

    public void Remove(AvpEntry entry)
    {
        if (entry.Name.Class == AvpClass.Global)
        {
            Global.Remove(entry);
        }
        else
        {
            Own?.Remove(entry);
        }
    }

    /// <summary>Removes what <see cref="Find"/> gives.</summary>
    public void RemoveAll(AvpName name)
    {
        if (IsGlobal(name))
        {
            Global.RemoveAll(AsGlobal(name));
        }
        else
        {
            Own?.RemoveAll(name);
        }
    }

    /// <summary>Removes a value, and puts another on top of its name, in its class.</summary>
    public void Replace(AvpEntry entry, Value value)
    {
        Remove(entry);
        Push(entry.Name, value);
    }

    private static AvpName AsGlobal(AvpName name) => name with { Track = AvpTrack.From, Class = AvpClass.Global };

    private bool IsGlobal(AvpName name) => name.Class switch
    {
        AvpClass.Any => !Global.Current.Find(AsGlobal(name)).IsEmpty && Own?.Find(name).Newest is null,
        _ => name.Class == AvpClass.Global,
    };
}
