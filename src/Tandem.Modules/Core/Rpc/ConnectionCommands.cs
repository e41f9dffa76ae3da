using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Core;

/// <summary>The commands that describe the connections.</summary>
[Module(ModuleAttribute.Core)]
internal sealed class ConnectionCommands(Server server, TcpSettings tcp)
{
    /// <summary>How many connections there are, and may be.</summary>
    [Rpc("core.tcp_info")]
    public RpcValue Summary() => new RpcStruct
    {
        { "readers", server.Workers.Count },
        { "max_connections", tcp.MaxConnections },
        { "max_tls_connections", tcp.MaxTlsConnections },
        { "opened_connections", server.Connections.Quota.Count },
        { "opened_tls_connections", server.Connections.Quota.TlsCount },
        { "write_queued_bytes", server.Connections.All.Sum(connection => (long)connection.Link.QueuedBytes) },
    };

    /// <summary>Each connection. As in Kamailio, <c>src</c> is the peer, whichever side has opened it.</summary>
    [Rpc("core.tcp_list")]
    public RpcValue List() => new RpcArray(server.Connections.All.Select(connection =>
    {
        var described = new RpcStruct
        {
            { "id", connection.Id },
            { "type", connection.Transport.ToString().ToUpperInvariant() },
            { "state", connection.Link.IsOpen ? "CONN_OK" : "CONN_CONNECT" },
            { "timeout", SecondsLeft(connection) },
            { "lifetime", LifetimeOf(connection) },
        };
        return WithAddresses(described, connection);
    }));

    /// <summary>The parameters of TCP as they are set.</summary>
    [Rpc("core.tcp_options")]
    public RpcValue Options() => new RpcStruct
    {
        { "connect_timeout", tcp.ConnectSeconds },
        { "send_timeout", tcp.SendSeconds },
        { "connection_lifetime", tcp.IdleSeconds },
        { "max_connections(soft)", tcp.MaxConnections },
        { "max_tls_connections(soft)", tcp.MaxTlsConnections },
        { "no_connect", tcp.NeverConnects ? 1 : 0 },
        { "conn_wq_max", tcp.MaxQueuedOfConnection },
        { "defer_accept", tcp.DeferAcceptSeconds },
        { "syncnt", tcp.SynRetransmissions ?? 0 },
        { "linger2", tcp.OrphanSeconds ?? 0 },
        { "keepalive", tcp.KeepsAlive ? 1 : 0 },
        { "keepidle", tcp.KeepAliveIdleSeconds ?? 0 },
        { "keepintvl", tcp.KeepAliveIntervalSeconds ?? 0 },
        { "keepcnt", tcp.KeepAliveCount ?? 0 },
        { "crlf_ping", tcp.AnswersPings ? 1 : 0 },
        { "accept_aliases", tcp.AcceptsAliases ? 1 : 0 },
    };

    /// <summary>At least; what was sent since the peer was last heard puts it off.</summary>
    internal static long SecondsLeft(SipConnection connection) =>
        Math.Max(0, LifetimeOf(connection) - ((connection.Link.Loop.Now - connection.HeardAt) / 1000));

    internal static RpcStruct WithAddresses(RpcStruct described, SipConnection connection)
    {
        described.Add("src_ip", connection.Remote.Address.ToString());
        described.Add("src_port", connection.Remote.Port);
        described.Add("dst_ip", connection.Link.Local.Address.ToString());
        described.Add("dst_port", connection.Link.Local.Port);
        return described;
    }

    private static long LifetimeOf(SipConnection connection) =>
        (long)(connection.Link.Options.IdleTimeout?.TotalSeconds ?? -1);
}
