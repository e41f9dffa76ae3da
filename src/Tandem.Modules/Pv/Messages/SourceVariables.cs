namespace Tandem.Modules.Pv;

/// <summary>Where the message came from, and where it arrived.</summary>
[Module("pv")]
internal static class SourceVariables
{
    /// <summary>The source address.</summary>
    [Variable("si", "src_ip", "rcv(srcip)")]
    [IdentifiesSender]
    public static Value Address(Run run) => AddressForms.Ip(run.Arena, run.Source.Address);

    /// <summary>The source address, in brackets if it is IPv6.</summary>
    [Variable("siz")]
    [IdentifiesSender]
    public static Text BracketedAddress(Run run) => AddressForms.Ip(run.Arena, run.Source.Address, brackets: true);

    /// <summary>The source port.</summary>
    [Variable("sp", "rcv(srcport)")]
    public static Value Port(Run run) => run.Source.Port;

    /// <summary>The source as a URI, which names its transport unless that is UDP.</summary>
    [Variable("su")]
    public static Value Uri(Run run) => SourceUri(run, namesUdp: false);

    /// <summary>The source as a URI that always names its transport.</summary>
    [Variable("sut")]
    public static Value FullUri(Run run) => SourceUri(run, namesUdp: true);

    /// <summary>The source as <c>transport:address:port</c>.</summary>
    [Variable("sas")]
    public static Value AsSocket(Run run) =>
        AddressForms.Socket(run.Arena, BracketedAddress(run), run.Source.Port, run.Socket.Transport);

    /// <summary>The transport that the message came by.</summary>
    [Variable("pr", "proto", "rcv(sproto)")]
    public static Value TransportName(Run run) => AddressForms.Name(run.Arena, run.Socket.Transport);

    /// <summary>The number of the transport that the message came by.</summary>
    [Variable("prid", "rcv(proto)")]
    public static Value TransportId(Run run) => (int)run.Socket.Transport;

    /// <summary>The address family of the source.</summary>
    [Variable("rcv(af)", "af(id)")]
    public static Value Family(Run run) => AddressForms.Family(run.Source.Address);

    /// <summary>The address family of the source, as <c>IPv4</c> or <c>IPv6</c>.</summary>
    [Variable("af(name)")]
    public static Value FamilyName(Run run) =>
        run.Arena.Copy(run.Source.Address.IsV6 ? "IPv6"u8 : "IPv4"u8, Origin.Script);

    /// <summary>The datagram as it arrived, even in a route that runs before it is parsed.</summary>
    [Variable("rcv(buf)")]
    public static Value Datagram(Run run) =>
        run.Has(MessageMarks.Local) ? run.State<RawDatagram>().Bytes : run.TextOf(new Extent(0, run.Message.Length));

    /// <summary>The length of the datagram as it arrived.</summary>
    [Variable("rcv(len)")]
    public static Value DatagramLength(Run run) => Datagram(run).Text.Length;

    /// <summary>The id of the connection that the message came over. A datagram has none.</summary>
    [Variable("conid")]
    public static Value ConnectionId(Run run) => run.Connection is { } connection ? connection.Id : Value.Null;

    /// <summary>The address at which the message arrived.</summary>
    [Variable("Ri", "rcv(rcvip)")]
    [IdentifiesSender]
    public static Value LocalAddress(Run run) => AddressForms.Ip(run.Arena, run.Socket.Local.Address);

    /// <summary>The port at which the message arrived.</summary>
    [Variable("Rp", "rcv(rcvport)")]
    [LocalPort]
    public static Value LocalPort(Run run) => run.Socket.Local.Port;

    /// <summary>The name of the socket at which the message arrived.</summary>
    [Variable("Rn")]
    public static Value SocketName(Run run) => run.Socket.Name.OrNull();

    /// <summary>
    /// The socket at which the message arrived, as a URI that names its transport unless that is UDP.
    /// </summary>
    [Variable("Ru")]
    public static Value LocalUri(Run run) => SocketUri(run, namesUdp: false);

    /// <summary>The socket at which the message arrived, as a URI that always names its transport.</summary>
    [Variable("Rut")]
    public static Value FullLocalUri(Run run) => SocketUri(run, namesUdp: true);

    /// <summary>The host that the socket advertises, or else its address.</summary>
    [Variable("RAi")]
    public static Value AdvertisedHost(Run run) => run.Socket.Advertised?.Host ?? LocalAddress(run);

    /// <summary>The port that the socket advertises, or else its own.</summary>
    [Variable("RAp")]
    public static Value AdvertisedPort(Run run) => run.Socket.PublicPort;

    /// <summary>What the socket advertises as a URI, which names its transport unless that is UDP.</summary>
    [Variable("RAu")]
    public static Value AdvertisedUri(Run run) => PublicUri(run, namesUdp: false);

    /// <summary>What the socket advertises as a URI that always names its transport.</summary>
    [Variable("RAut")]
    public static Value FullAdvertisedUri(Run run) => PublicUri(run, namesUdp: true);

    private static Text SourceUri(Run run, bool namesUdp) =>
        AddressForms.Uri(run.Arena, BracketedAddress(run), run.Source.Port, run.Socket.Transport, namesUdp);

    private static Text SocketUri(Run run, bool namesUdp) =>
        AddressForms.Uri(run.Arena, run.Socket.Address, run.Socket.Local.Port, run.Socket.Transport, namesUdp);

    private static Text PublicUri(Run run, bool namesUdp) =>
        AddressForms.Uri(run.Arena, run.Socket.PublicHost, run.Socket.PublicPort, run.Socket.Transport, namesUdp);
}
