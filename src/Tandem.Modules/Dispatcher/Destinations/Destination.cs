namespace Tandem.Modules.Dispatcher;

/// <summary>The addresses of a host name, and when they were found.</summary>
internal sealed record ResolvedHost(IpAddress[] Addresses, DateTimeOffset At);

/// <summary>One gateway in one set: what its line says, and what is learnt about it. All workers share it.</summary>
internal sealed class Destination
{
    private readonly ListEntry _entry;
    private volatile ResolvedHost? _resolved;

    public Destination(ListEntry entry, in SipUri uri, DestinationAttributes attributes)
    {
        _entry = entry;
        Attributes = attributes;
        Host = entry.Uri.Slice(uri.Host.Start, uri.Host.Length);
        Address = IpAddress.TryParse(Host.Span, out IpAddress address) ? address : null;
        Port = uri.Port;
        Transport = TransportOf(uri);
        State = new DestinationState(entry.Flags);
        Latency = new LatencyStats(attributes.Latency);
        Overload = new OverloadState(attributes);
    }

    public string Place => _entry.Place;

    public int SetId => _entry.SetId;

    public Text Uri => _entry.Uri;

    public int Priority => _entry.Priority;

    /// <summary>Those that its line gives beside a state.</summary>
    public DestinationFlags Options => _entry.Flags & ~DestinationFlags.States;

    public DestinationAttributes Attributes { get; }

    public Text Host { get; }

    /// <summary>Null if the host is a name.</summary>
    public IpAddress? Address { get; }

    /// <summary>0 if the URI has none.</summary>
    public int Port { get; }

    public Transport Transport { get; }

    public ListenSocket? Socket { get; init; }

    public ListenSocket? PingSocket { get; init; }

    /// <summary>Whether a message's source can be matched to it.</summary>
    public bool IsMatched => !Options.HasFlag(DestinationFlags.NoLookUp);

    /// <summary>Whether its host is a name to look up.</summary>
    public bool IsNamed => Address is null && IsMatched;

    public ResolvedHost? Resolved
    {
        get => _resolved;
        set => _resolved = value;
    }

    public DestinationState State { get; private set; }

    public LatencyStats Latency { get; private set; }

    public OverloadState Overload { get; private set; }

    public bool IsUsable => State.IsUsable;

    /// <summary>Its <c>rweight</c>; or with congestion control, its <c>weight</c> less the congestion.</summary>
    public int RelativeWeight => IsCongestionControlled
        ? Math.Max(0, Attributes.Weight - Latency.Congestion)
        : Attributes.RelativeWeight;

    public bool IsCongestionControlled => Attributes is { ControlsCongestion: true, Weight: > 0 } && Latency.IsMeasured;

    public static bool HasScheme(Text uri) =>
        AsciiText.StartsWithIgnoreCase(uri.Span, "sip:"u8) || AsciiText.StartsWithIgnoreCase(uri.Span, "sips:"u8);

    /// <summary>The transport that a URI leads to (RFC 3263 4.1).</summary>
    public static Transport TransportOf(in SipUri uri) => uri switch
    {
        { IsSecure: true, Transport: Transport.None or Transport.Tcp } => Transport.Tls,
        { Transport: Transport.None } => Transport.Udp,
        _ => uri.Transport,
    };

    /// <summary>At a reload of the list, before this is in use. A failure of DNS is not to lose a gateway.</summary>
    public void KeepFrom(Destination? old, bool keepsLatency)
    {
        Resolved ??= old?.Resolved;
        Latency = keepsLatency && old is not null ? old.Latency : Latency;
    }

    /// <summary>At a swap of the program, which leaves a gateway as it was unless its flags were edited.</summary>
    public void TakeOver(Destination? old)
    {
        KeepFrom(old, keepsLatency: true);
        State = old is not null && old._entry.Flags == _entry.Flags ? old.State : State;
        Overload = old is not null && old.Attributes.Body == Attributes.Body ? old.Overload : Overload;
    }
}
