namespace Tandem.Proxy;

/// <summary>Tells the operator what a reload does to the sockets, and which of their options it cannot change.</summary>
internal static class SocketChanges
{
    /// <summary>Call once the program's sockets are open.</summary>
    public static void Note(RoutingProgram program, UdpOptions wanted)
    {
        Changeover changeover = program.Server.Changeover;
        if (program.Server.Program is not { } previous)
        {
            return;
        }

        foreach (string added in Served(program).Except(Served(previous)))
        {
            changeover.Note($"{added} is opened");
        }

        foreach (string removed in Served(previous).Except(Served(program)))
        {
            changeover.Note($"{removed} is closed, also for the calls that use it");
        }

        foreach (ListenSocket socket in program.Sockets.All)
        {
            IEnumerable<string> stale = socket switch
            {
                { Udp.Options: { } bound } =>
                    Differences(bound, wanted with { MulticastInterface = socket.MulticastInterface }),
                { IsServed: true, Udp: null } =>
                    Differences(program.Server.Listeners.OpenedWith(socket.Local), program.Tcp.ToAccept(socket)),
                _ => [],
            };
            if (string.Join(", ", stale) is { Length: > 0 } names)
            {
                changeover.NeedsRestart($"{socket} keeps the {names} that it was opened with");
            }
        }
    }

    private static IEnumerable<string> Served(RoutingProgram program) =>
        program.Sockets.All.Where(socket => socket.IsServed).Select(socket => $"{socket}");

    private static IEnumerable<string> Differences(UdpOptions old, UdpOptions wanted) => NamesOfChanged(
        ("maxbuffer", old.ReceiveBuffer != wanted.ReceiveBuffer),
        ("maxsndbuffer", old.SendBuffer != wanted.SendBuffer),
        ("tos", old.Tos != wanted.Tos),
        ("mcast", old.MulticastInterface != wanted.MulticastInterface),
        ("mcast_ttl", old.MulticastTtl != wanted.MulticastTtl),
        ("mcast_loopback", old.MulticastLoopback != wanted.MulticastLoopback),
        ("ip_free_bind", old.FreeBind != wanted.FreeBind),
        ("pmtu_discovery", old.PathMtu != wanted.PathMtu));

    // A connection inherits these from its listener. It is given the others when it is accepted.
    private static IEnumerable<string> Differences(ConnectionOptions old, ConnectionOptions wanted) => NamesOfChanged(
        ("tos", old.Tos != wanted.Tos),
        ("tcp_listen_backlog", old.Tuning.Backlog != wanted.Tuning.Backlog),
        ("tcp_keepalive", old.Tuning.KeepsAlive != wanted.Tuning.KeepsAlive),
        ("tcp_keepidle", old.Tuning.KeepAliveIdleSeconds != wanted.Tuning.KeepAliveIdleSeconds),
        ("tcp_keepintvl", old.Tuning.KeepAliveIntervalSeconds != wanted.Tuning.KeepAliveIntervalSeconds),
        ("tcp_keepcnt", old.Tuning.KeepAliveCount != wanted.Tuning.KeepAliveCount),
        ("tcp_syncnt", old.Tuning.SynRetransmissions != wanted.Tuning.SynRetransmissions),
        ("tcp_linger2", old.Tuning.OrphanSeconds != wanted.Tuning.OrphanSeconds),
        ("tcp_defer_accept", old.Tuning.DeferAcceptSeconds != wanted.Tuning.DeferAcceptSeconds),
        ("tcp_reuse_port", old.SharesPort != wanted.SharesPort));

    private static IEnumerable<string> NamesOfChanged(params (string Name, bool HasChanged)[] options) =>
        options.Where(option => option.HasChanged).Select(option => option.Name);
}
