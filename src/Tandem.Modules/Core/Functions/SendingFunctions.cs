namespace Tandem.Modules.Core;

/// <summary>How a message and its replies are to leave.</summary>
[Module(ModuleAttribute.Core)]
internal static class SendingFunctions
{
    private const MessageMarks MtuMarks =
        MessageMarks.MtuUdp | MessageMarks.MtuTcp | MessageMarks.MtuTls | MessageMarks.MtuSctp;

    /// <summary>Sends replies to the port that the request came from, as if its Via had <c>rport</c>.</summary>
    [Function("force_rport")]
    [Function("add_rport")]
    public static void ForceRport(Run run) => run.Marks |= MessageMarks.ForceRport;

    /// <summary>Adds <c>rport</c> to the server's own Via.</summary>
    [Function("add_local_rport")]
    public static void AddLocalRport(Run run) => run.Marks |= MessageMarks.LocalRport;

    /// <summary>Sends from this socket, which must be one that the server listens on.</summary>
    [Function("force_send_socket")]
    public static int ForceSocket(Run run, [Literal] SocketAddress socket)
    {
        if (run.Program.Sockets.Find(socket) is not { } found)
        {
            return run.Fail($"the server does not listen on that port of {socket.Host}");
        }

        run.Target.Socket = found;
        return 1;
    }

    /// <summary>The host for the server's Via in this request.</summary>
    [Function("set_advertised_address")]
    public static bool AdvertiseAddress(Run run, [Literal] Text host)
    {
        bool isSafe = HeaderGuard.Admits(run, host);
        run.AdvertisedAddress = isSafe ? host : run.AdvertisedAddress;
        return isSafe;
    }

    /// <summary>The port for the server's Via in this request.</summary>
    [Function("set_advertised_port")]
    public static void AdvertisePort(Run run, ForwardPort port) => run.AdvertisedPort = port.Number ?? 0;

    /// <summary>Forwards only over a connection that is already open. UDP is not affected.</summary>
    [Function("set_forward_no_connect")]
    public static void ForwardWithoutConnecting(Run run) => run.Marks |= MessageMarks.ForwardNoConnect;

    /// <summary>Closes the connection after forwarding. UDP is not affected.</summary>
    [Function("set_forward_close")]
    public static void CloseAfterForwarding(Run run) => run.Marks |= MessageMarks.ForwardClose;

    /// <summary>Replies only over a connection that is already open. UDP is not affected.</summary>
    [Function("set_reply_no_connect")]
    public static void ReplyWithoutConnecting(Run run) => run.Marks |= MessageMarks.ReplyNoConnect;

    /// <summary>Closes the connection after replying. UDP is not affected.</summary>
    [Function("set_reply_close")]
    public static void CloseAfterReplying(Run run) => run.Marks |= MessageMarks.ReplyClose;

    /// <summary>
    /// Lets the request's connection carry what goes to this port of its peer, or to that of the top Via.
    /// </summary>
    [Function("force_tcp_alias")]
    [Function("add_tcp_alias")]
    public static bool AliasConnection(Run run, ForwardPort? port = null) =>
        run.Connection is not { } connection
        || run.Server.Connections.AddAlias(connection, port?.Number ?? Hop.StatedPort(run));

    /// <summary>
    /// The transport for this request if it is larger than <c>udp_mtu</c>, and there is a socket for it.
    /// </summary>
    [Function("udp_mtu_try_proto")]
    public static void FallBackTo(Run run, TransportArgument transport) =>
        run.Marks = (run.Marks & ~MtuMarks) | transport.Transport switch
        {
            Transport.Tcp => MessageMarks.MtuTcp,
            Transport.Tls => MessageMarks.MtuTls,
            Transport.Sctp => MessageMarks.MtuSctp,
            _ => MessageMarks.MtuUdp,
        };
}
