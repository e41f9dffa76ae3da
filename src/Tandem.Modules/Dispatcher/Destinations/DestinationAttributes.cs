namespace Tandem.Modules.Dispatcher;

/// <summary>A destination's <c>name=value;…</c>, and those of them that the module itself reads.</summary>
internal sealed class DestinationAttributes
{
    public DestinationAttributes(Text body)
    {
        Body = body;
        LoadId = TextOf("duid"u8);
        MaxLoad = NumberOf("maxload"u8, int.MaxValue) ?? 0;
        Weight = NumberOf("weight"u8, 100) ?? 0;
        RelativeWeight = NumberOf("rweight"u8, 100) ?? 0;
        ControlsCongestion = NumberOf("cc"u8, int.MaxValue) > 0;
        Latency = NumberOf("latency"u8, int.MaxValue) ?? 0;
        Socket = TextOf("socket"u8);
        SocketName = TextOf("sockname"u8);
        PingSocket = TextOf("ping_socket"u8);
        PingFrom = TextOf("ping_from"u8);
        OutboundProxy = TextOf("obproxy"u8);
        MinOverloadRate = NumberOf("ocmin"u8, 100) ?? 0;
        MaxOverloadRate = Math.Max(MinOverloadRate, NumberOf("ocmax"u8, 100) ?? 100);
        OverloadRate = NumberOf("ocrate"u8, 100) ?? 0;
    }

    public Text Body { get; }

    /// <summary>The name under which its calls are counted.</summary>
    public Text LoadId { get; }

    /// <summary>0 for no limit.</summary>
    public int MaxLoad { get; }

    public int Weight { get; }

    public int RelativeWeight { get; }

    public bool ControlsCongestion { get; }

    /// <summary>The milliseconds that are normal for it.</summary>
    public int Latency { get; }

    public Text Socket { get; }

    public Text SocketName { get; }

    public Text PingSocket { get; }

    public Text PingFrom { get; }

    public Text OutboundProxy { get; }

    public int MinOverloadRate { get; }

    public int MaxOverloadRate { get; }

    public int OverloadRate { get; }

    private Text TextOf(ReadOnlySpan<byte> name) => new ParameterList(Body.Span).Find(name) is { HasValue: true } found
        ? Body.Slice(found.Value.Start, found.Value.Length)
        : default;

    /// <summary>As in Kamailio, a number out of range counts as none.</summary>
    private int? NumberOf(ReadOnlySpan<byte> name, int most) =>
        Value.TryParseDecimal(TextOf(name).Span, out long number) && number >= 0 && number <= most ? (int)number : null;
}
