namespace Tandem.Proxy;

/// <summary>The variables that belong to a message, and then to its transaction.</summary>
internal sealed class AttributeSet
{
    /// <summary>The most values in one list. A run that adds another is ended.</summary>
    public const int MaxValues = 10_000;

    public AvpList Avps => field ??= new AvpList();

    public XavpList Xavps => field ??= new XavpList();

    public XavpList Xavus => field ??= new XavpList();

    public XavpList Xavis => field ??= new XavpList(StringComparison.OrdinalIgnoreCase);

    /// <summary>The flags of <c>msg_iflag_set</c> that are no marks.</summary>
    public UInt128 InternalFlags { get; set; }

    /// <summary>The flags of <c>msg_vbflag_set</c>.</summary>
    public uint ViaFlags { get; set; }

    internal static void CheckRoom(int count)
    {
        if (count >= MaxValues)
        {
            throw new ScriptLimitException($"a message cannot hold more than {MaxValues} AVPs or XAVPs");
        }
    }
}
