namespace Tandem.Proxy;

/// <summary>The variables that belong to a message, and then to its transaction.</summary>
internal sealed class AttributeSet
{
    /// <summary>The most values in one list. A run that adds another is ended.</summary>
    public const int MaxValues = 10_000;

    private object[] _states = [];
    private AvpList? _avps;
    private XavpList? _xavps;
    private XavpList? _xavus;
    private XavpList? _xavis;

    public AvpList Avps => _avps ??= new AvpList();

    public XavpList Xavps => _xavps ??= new XavpList();

    public XavpList Xavus => _xavus ??= new XavpList();

    public XavpList Xavis => _xavis ??= new XavpList(StringComparison.OrdinalIgnoreCase);

    /// <summary>Whether it has had more than one holder, so that none knows when it can be used again.</summary>
    public bool IsShared { get; private set; }

    /// <summary>The flags of <c>msg_iflag_set</c> that are no marks.</summary>
    public UInt128 InternalFlags { get; set; }

    /// <summary>The flags of <c>msg_vbflag_set</c>.</summary>
    public uint ViaFlags { get; set; }

    /// <summary>What a module notes about the message, for all routes of its transaction. Made at first use.</summary>
    public T State<T>()
        where T : class, new()
    {
        if (StateIfAny<T>() is { } found)
        {
            return found;
        }

        var made = new T();
        _states = [.. _states, made];
        return made;
    }

    public T? StateIfAny<T>()
        where T : class
    {
        foreach (object state in _states)
        {
            if (state is T found)
            {
                return found;
            }
        }

        return null;
    }

    internal void Share() => IsShared = true;

    internal void Clear()
    {
        _avps?.Clear();
        _xavps = _xavus = _xavis = null;
        _states = [];
        InternalFlags = ViaFlags = 0;
    }

    internal static void CheckRoom(int count)
    {
        if (count >= MaxValues)
        {
            throw new ScriptLimitException($"a message cannot hold more than {MaxValues} AVPs or XAVPs");
        }
    }
}
