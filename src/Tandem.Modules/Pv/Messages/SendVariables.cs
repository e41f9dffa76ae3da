namespace Tandem.Modules.Pv;

/// <summary>The message that is about to leave. Outside <c>onsend_route</c> all are null.</summary>
[Module("pv")]
internal static class SendVariables
{
    /// <summary>In <c>onsend_route</c>, the address that the message goes to.</summary>
    [Variable("snd(ip)", "sndto(ip)")]
    public static Value Address(Run run) =>
        IsSending(run) ? AddressForms.Ip(run.Arena, run.Outgoing.Destination.Address) : Value.Null;

    /// <summary>In <c>onsend_route</c>, the port that the message goes to.</summary>
    [Variable("snd(port)", "sndto(port)")]
    public static Value Port(Run run) => IsSending(run) ? run.Outgoing.Destination.Port : Value.Null;

    /// <summary>In <c>onsend_route</c>, the address that the message leaves from.</summary>
    [Variable("sndfrom(ip)")]
    public static Value LocalAddress(Run run) =>
        IsSending(run) ? AddressForms.Ip(run.Arena, run.Outgoing.Socket!.Local.Address) : Value.Null;

    /// <summary>In <c>onsend_route</c>, the port that the message leaves from.</summary>
    [Variable("sndfrom(port)")]
    public static Value LocalPort(Run run) => IsSending(run) ? run.Outgoing.Socket!.Local.Port : Value.Null;

    /// <summary>In <c>onsend_route</c>, the address family that the message leaves over.</summary>
    [Variable("snd(af)", "sndfrom(af)", "sndto(af)")]
    public static Value Family(Run run) =>
        IsSending(run) ? AddressForms.Family(run.Outgoing.Destination.Address) : Value.Null;

    /// <summary>In <c>onsend_route</c>, the number of the transport.</summary>
    [Variable("snd(proto)", "sndfrom(proto)", "sndto(proto)")]
    public static Value TransportId(Run run) =>
        IsSending(run) ? (int)run.Outgoing.Socket!.Carrier.Transport : Value.Null;

    /// <summary>In <c>onsend_route</c>, the name of the transport.</summary>
    [Variable("snd(sproto)", "sndfrom(sproto)", "sndto(sproto)")]
    public static Value TransportName(Run run) =>
        IsSending(run) ? AddressForms.Name(run.Arena, run.Outgoing.Socket!.Carrier.Transport) : Value.Null;

    /// <summary>In <c>onsend_route</c>, the whole message as it leaves.</summary>
    [Variable("snd(buf)", "sndfrom(buf)", "sndto(buf)")]
    public static Value Bytes(Run run) => IsSending(run) ? run.OutgoingBytes : Value.Null;

    /// <summary>In <c>onsend_route</c>, the length of the message as it leaves.</summary>
    [Variable("snd(len)", "sndfrom(len)", "sndto(len)")]
    public static Value Length(Run run) => IsSending(run) ? run.OutgoingBytes.Length : Value.Null;

    private static bool IsSending(Run run) =>
        run.Kind is RouteKind.OnSend or RouteKind.Event && run.Outgoing.Socket is not null;
}
