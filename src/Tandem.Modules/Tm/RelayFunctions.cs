using Tandem.Proxy.Transactions;
using Tandem.Script.Binding;

namespace Tandem.Modules.Tm;

/// <summary>Forwarding with a transaction.</summary>
[Module(
    "tm",
    About = "Relays with state: retransmission, forking, failure routes and CANCEL. Times are in milliseconds.")]
internal sealed class RelayFunctions(TransactionLayer layer)
{
    private const Routes Relaying = Routes.Request | Routes.Failure;
    private const int NoTrying = 1;
    private const int NoErrorReply = 2;

    /// <summary>Sends the request to each of its new targets, or all of them by way of one host.</summary>
    [Function("t_relay", Relaying)]
    public ValueTask<int> Relay(Run run, [Literal] SocketAddress? host = null, int port = 0) =>
        layer.RelayAsync(run, Order(Transport.None, host, port));

    /// <summary>As <c>t_relay</c>, over UDP.</summary>
    [Function("t_relay_to_udp", Relaying)]
    public ValueTask<int> RelayOverUdp(Run run, [Literal] SocketAddress? host = null, int port = 0) =>
        layer.RelayAsync(run, Order(Transport.Udp, host, port));

    /// <summary>As <c>t_relay</c>, over TCP.</summary>
    [Function("t_relay_to_tcp", Relaying)]
    public ValueTask<int> RelayOverTcp(Run run, [Literal] SocketAddress? host = null, int port = 0) =>
        layer.RelayAsync(run, Order(Transport.Tcp, host, port));

    /// <summary>As <c>t_relay</c>, over TLS.</summary>
    [Function("t_relay_to_tls", Relaying)]
    public ValueTask<int> RelayOverTls(Run run, [Literal] SocketAddress? host = null, int port = 0) =>
        layer.RelayAsync(run, Order(Transport.Tls, host, port));

    /// <summary>As <c>t_relay</c>, over SCTP.</summary>
    [Function("t_relay_to_sctp", Relaying)]
    public ValueTask<int> RelayOverSctp(Run run, [Literal] SocketAddress? host = null, int port = 0) =>
        layer.RelayAsync(run, Order(Transport.Sctp, host, port));

    /// <summary>
    /// As <c>t_relay</c>, by way of <c>transport:host:port</c>. Flags: 1 for no 100, 2 for no error reply.
    /// </summary>
    [Function("t_relay_to", Relaying)]
    public ValueTask<int> RelayTo(Run run, ProxyOrFlags? first = null, ProxyOrFlags? second = null)
    {
        Apply(run, first, second);
        return layer.RelayAsync(run, new RelayOrder(first?.Proxy));
    }

    /// <summary>As <c>t_relay</c>, by way of <c>transport:host:port</c>.</summary>
    [Function("t_relay_to_proxy", Relaying)]
    public ValueTask<int> RelayToProxy(Run run, SocketAddress proxy) => layer.RelayAsync(run, new RelayOrder(proxy));

    /// <summary>As <c>t_relay</c>, for a request whose transaction is already made.</summary>
    [Function("t_forward_nonack", Relaying)]
    public ValueTask<int> Forward(Run run, [Literal] SocketAddress? host = null, int port = 0) =>
        ForwardAsync(run, Order(Transport.None, host, port));

    /// <summary>As <c>t_forward_nonack</c>, to the request's own targets.</summary>
    [Function("t_forward_nonack_uri", Relaying)]
    public ValueTask<int> ForwardToUri(Run run) => ForwardAsync(run, default);

    /// <summary>As <c>t_forward_nonack</c>, over UDP.</summary>
    [Function("t_forward_nonack_udp", Relaying)]
    public ValueTask<int> ForwardOverUdp(Run run, [Literal] SocketAddress host, int port) =>
        ForwardAsync(run, Order(Transport.Udp, host, port));

    /// <summary>As <c>t_forward_nonack</c>, over TCP.</summary>
    [Function("t_forward_nonack_tcp", Relaying)]
    public ValueTask<int> ForwardOverTcp(Run run, [Literal] SocketAddress host, int port) =>
        ForwardAsync(run, Order(Transport.Tcp, host, port));

    /// <summary>As <c>t_forward_nonack</c>, over TLS.</summary>
    [Function("t_forward_nonack_tls", Relaying)]
    public ValueTask<int> ForwardOverTls(Run run, [Literal] SocketAddress host, int port) =>
        ForwardAsync(run, Order(Transport.Tls, host, port));

    /// <summary>As <c>t_forward_nonack</c>, over SCTP.</summary>
    [Function("t_forward_nonack_sctp", Relaying)]
    public ValueTask<int> ForwardOverSctp(Run run, [Literal] SocketAddress host, int port) =>
        ForwardAsync(run, Order(Transport.Sctp, host, port));

    /// <summary>Sends a copy of the request, whose replies end here, by way of a SIP URI or a host and port.</summary>
    [Function("t_replicate", Routes.Request)]
    public ValueTask<int> Replicate(Run run, Text hop = default, int port = 0)
    {
        if (hop.IsEmpty)
        {
            return ReplicateAsync(run, default);
        }

        if (hop.Span.Contains((byte)':') && SipUri.TryParse(hop.Span, out SipUri uri) && port == 0)
        {
            var address = new SocketAddress(uri.Transport, hop.Slice(uri.Host.Start, uri.Host.Length), uri.Port);
            return ReplicateAsync(run, new RelayOrder(address));
        }

        return SocketAddress.TryParse(hop, out SocketAddress host)
            ? ReplicateAsync(run, Order(Transport.None, host, port))
            : new(run.Fail($"`{hop}` is neither a SIP URI nor a host"));
    }

    /// <summary>As <c>t_replicate</c>, over UDP.</summary>
    [Function("t_replicate_udp", Routes.Request)]
    public ValueTask<int> ReplicateOverUdp(Run run, [Literal] SocketAddress host, int port) =>
        ReplicateAsync(run, Order(Transport.Udp, host, port));

    /// <summary>As <c>t_replicate</c>, over TCP.</summary>
    [Function("t_replicate_tcp", Routes.Request)]
    public ValueTask<int> ReplicateOverTcp(Run run, [Literal] SocketAddress host, int port) =>
        ReplicateAsync(run, Order(Transport.Tcp, host, port));

    /// <summary>As <c>t_replicate</c>, over TLS.</summary>
    [Function("t_replicate_tls", Routes.Request)]
    public ValueTask<int> ReplicateOverTls(Run run, [Literal] SocketAddress host, int port) =>
        ReplicateAsync(run, Order(Transport.Tls, host, port));

    /// <summary>As <c>t_replicate</c>, over SCTP.</summary>
    [Function("t_replicate_sctp", Routes.Request)]
    public ValueTask<int> ReplicateOverSctp(Run run, [Literal] SocketAddress host, int port) =>
        ReplicateAsync(run, Order(Transport.Sctp, host, port));

    /// <summary>As <c>t_replicate</c>, by way of <c>transport:host:port</c>, or a transport and a host.</summary>
    [Function("t_replicate_to", Routes.Request)]
    public ValueTask<int> ReplicateTo(Run run, Text first, Text second = default)
    {
        Text written = second.IsEmpty ? first : run.Arena.NewText().Append(first).Append(':').Append(second).Finish();
        return SocketAddress.TryParse(written, out SocketAddress address)
            ? ReplicateAsync(run, new RelayOrder(address))
            : new(run.Fail($"`{written}` is not [transport:]host[:port]"));
    }

    /// <summary>Cancels the INVITE that a CANCEL is for and ends the script. True if there is no such INVITE.</summary>
    [Function("t_relay_cancel", Routes.Request)]
    public async ValueTask<int> RelayCancel(Run run)
    {
        if (run.Message.Method != SipMethod.Cancel)
        {
            return run.Fail("the request is not a CANCEL");
        }

        if (layer.FindCancelled(run) is null)
        {
            return 1;
        }

        return Math.Min(await layer.RelayAsync(run), 0);
    }

    private static RelayOrder Order(Transport transport, SocketAddress? host, int port) => host is { } given
        ? new RelayOrder(new SocketAddress(
            transport == Transport.None ? given.Transport : transport, given.Host, port == 0 ? given.Port : port))
        : new RelayOrder(Transport: transport);

    private static void Apply(Run run, ProxyOrFlags? first, ProxyOrFlags? second)
    {
        long flags = (first?.Flags ?? 0) | (second?.Flags ?? 0);
        ref TransactionOptions options = ref TransactionContext.OptionsOf(run);
        options.SendsTrying = (flags & NoTrying) != 0 ? false : options.SendsTrying;
        options.HidesErrors |= (flags & NoErrorReply) != 0;
    }

    private ValueTask<int> ReplicateAsync(Run run, RelayOrder order) =>
        layer.RelayAsync(run, order with { IsReplica = true });

    private ValueTask<int> ForwardAsync(Run run, RelayOrder order)
    {
        if (!run.State<TransactionContext>().IsOwner || run.Message.Method == SipMethod.Ack)
        {
            return new(run.Fail("the request has no transaction; call t_newtran() first, or use t_relay()"));
        }

        run.Transaction!.Options.SendsTrying = false;
        return layer.RelayAsync(run, order);
    }
}

/// <summary>An argument of <c>t_relay_to</c>, either of which may be left out.</summary>
internal readonly record struct ProxyOrFlags(SocketAddress? Proxy, long Flags) : IArgument<ProxyOrFlags>
{
    public static Parsed<ProxyOrFlags> Parse(Text text, Scope scope)
    {
        ReadOnlySpan<byte> written = text.Trim().Span;
        if (written.IsEmpty)
        {
            return default(ProxyOrFlags);
        }

        bool isNumber = written.StartsWith("0x"u8)
            ? long.TryParse(written[2..], System.Globalization.NumberStyles.AllowHexSpecifier, null, out long flags)
            : Value.TryParseNumber(written, out flags);
        if (isNumber)
        {
            return new ProxyOrFlags(null, flags);
        }

        return SocketAddress.TryParse(text, out SocketAddress proxy)
            ? new ProxyOrFlags(proxy, 0)
            : new Refusal($"`{text}` is neither [transport:]host[:port] nor flags such as 0x01");
    }
}
