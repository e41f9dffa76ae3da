using Tandem.Script.Variables;

namespace Tandem.Modules.TcpOps;

/// <summary>Finds a connection by its peer, and the peer by its connection.</summary>
[Module("tcpops")]
internal static class PeerFunctions
{
    // Kamailio's code for an address that leads nowhere.
    private const int BadAddress = -5;

    /// <summary>
    /// Stores the id of the connection with <c>host[:port]</c> or a SIP URI's host; else it stores 0 and gives -1.
    /// </summary>
    [Function("tcp_get_conid")]
    public static async ValueTask<int> GetIdAsync(Run run, Text address, WritableVariable target)
    {
        int id = await FindIdAsync(run, address);
        return id == BadAddress ? id : target.Set(run, id) && id != 0 ? 1 : -1;
    }

    /// <summary>Whether there is a connection with <c>host[:port]</c> or a SIP URI's host.</summary>
    [Function("tcp_con_alive")]
    public static async ValueTask<int> ExistsAsync(Run run, Text address)
    {
        int id = await FindIdAsync(run, address);
        return id == BadAddress ? id : id != 0 ? 1 : -1;
    }

    /// <summary>The id of the message's connection; 0 for a datagram.</summary>
    [Variable("tcp(conid)")]
    public static Value Id(Run run) => run.ConnectionId;

    /// <summary>The address that the connection comes from, which is a balancer's if that sent a PROXY header.</summary>
    [Variable("tcp(c_si)")]
    [IdentifiesSender]
    public static Value Address(Run run) => run.Arena.Copy((run.Connection?.Link.Peer ?? run.Source).Address.ToString());

    /// <summary>The port that goes with <c>$tcp(c_si)</c>.</summary>
    [Variable("tcp(c_sp)")]
    public static Value Port(Run run) => (run.Connection?.Link.Peer ?? run.Source).Port;

    /// <summary>As <c>$tcp(conid)</c>, but null unless the connection is still open.</summary>
    [Variable("tcp(aconid)")]
    public static Value OpenId(Run run) => IsOpen(run) ? Id(run) : Value.Null;

    /// <summary>As <c>$tcp(c_si)</c>, but null unless the connection is still open.</summary>
    [Variable("tcp(ac_si)")]
    public static Value OpenAddress(Run run) => IsOpen(run) ? Address(run) : Value.Null;

    /// <summary>As <c>$tcp(c_sp)</c>, but null unless the connection is still open.</summary>
    [Variable("tcp(ac_sp)")]
    public static Value OpenPort(Run run) => IsOpen(run) ? Port(run) : Value.Null;

    private static bool IsOpen(Run run) => run.Connection is { Link.IsOpen: true };

    /// <summary>0 if there is no such connection.</summary>
    private static async ValueTask<int> FindIdAsync(Run run, Text address)
    {
        bool hasScheme = address.Span.StartsWith("sip:"u8) || address.Span.StartsWith("sips:"u8);
        Text uri = hasScheme ? address : run.Arena.NewText().Append("sip:"u8).Append(address).Finish();
        if (!SipUri.TryParse(uri.Span, out SipUri parts))
        {
            return run.Fail($"`{address}` is neither host:port nor a SIP URI", BadAddress);
        }

        Text host = uri.Slice(parts.Host.Start, parts.Host.Length);
        IpAddress[] addresses = IpAddress.TryParse(host.Span, out IpAddress literal)
            ? [literal]
            : await run.Server.Network.Resolver.ResolveAsync(host.ToString());
        if (addresses is [])
        {
            return run.Fail($"`{host}` has no address", BadAddress);
        }

        bool isSecure = parts.IsSecure || parts.Transport == Transport.Tls;
        int port = parts.Port != 0 ? parts.Port : (isSecure ? Transport.Tls : Transport.Tcp).DefaultPort();
        return addresses.Select(one => IdOf(run.Server.Connections, new Endpoint(one, (ushort)port))).Max();
    }

    private static int IdOf(ConnectionRegistry all, Endpoint peer) =>
        (all.Find(Transport.Tcp, peer) ?? all.Find(Transport.Tls, peer) ?? all.Find(Transport.Ws, peer))?.Id ?? 0;
}
