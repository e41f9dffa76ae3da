namespace Tandem.Proxy;

/// <summary>Sees a datagram, and gives it or another in its place. Empty drops it.</summary>
/// <param name="peer">Where it came from, or goes to.</param>
internal delegate ReadOnlySpan<byte> DatagramFilter(
    Worker worker, ListenSocket socket, Endpoint peer, ReadOnlySpan<byte> data);

/// <summary>Whether a module counts a host as <c>myself</c>. Port 0 and no transport stand for any.</summary>
internal delegate bool HostClaim(ReadOnlySpan<byte> host, int port, Transport transport);

/// <summary>Told of a reply that was made without a transaction, once it is sent.</summary>
internal delegate void StatelessReplyHandler(Run run, int code, ReadOnlySpan<byte> reply);

/// <summary>
/// Where modules meet the way of a message, in its order. A module subscribes in its constructor or when it starts.
/// Handlers run on the message's worker.
/// </summary>
internal sealed class ProxyEvents
{
    /// <summary>A datagram has arrived, and is not yet parsed.</summary>
    public event DatagramFilter? BytesIn;

    /// <summary>A run has its message, and no route has seen it yet: the moment to add to its trace.</summary>
    public event Action<Run>? RunStarted;

    public event StatelessReplyHandler? StatelessReplySent;

    /// <summary>A datagram is about to leave. What a filter itself sends is not filtered.</summary>
    public event DatagramFilter? BytesOut;

    public event HostClaim? HostClaims;

    public bool HasHostClaims => HostClaims is not null;

    public bool FiltersOut => BytesOut is not null;

    /// <summary>The program is about to get its first message, at the start or after a reload.</summary>
    public Hook Starting { get; } = new();

    /// <summary>An HTTP request has come to a SIP port. False says that it was dealt with.</summary>
    public Hook HttpRequestIn { get; } = new();

    /// <summary>Before <c>request_route</c>. False ends the request there.</summary>
    public Hook RequestIn { get; } = new();

    /// <summary>After <c>request_route</c>, however it ended.</summary>
    public Hook RequestDone { get; } = new();

    /// <summary>A request is about to be written for one destination, which <see cref="Run.Outgoing"/> gives.</summary>
    public Hook BranchBuilt { get; } = new();

    /// <summary>Before <c>reply_route</c>. False drops the reply.</summary>
    public Hook ReplyIn { get; } = new();

    /// <summary>
    /// After <c>reply_route</c>. False says that the reply was dealt with, and is not to be passed on.
    /// </summary>
    public Hook ReplyRouted { get; } = new();

    internal ReadOnlySpan<byte> FilterIn(Worker worker, ListenSocket socket, Endpoint peer, ReadOnlySpan<byte> data) =>
        BytesIn is null ? data : Filter(BytesIn, worker, socket, peer, data);

    internal ReadOnlySpan<byte> FilterOut(Worker worker, ListenSocket socket, Endpoint peer, ReadOnlySpan<byte> data) =>
        BytesOut is null ? data : Filter(BytesOut, worker, socket, peer, data);

    internal void RaiseRunStarted(Run run) => RunStarted?.Invoke(run);

    internal void RaiseStatelessReplySent(Run run, int code, ReadOnlySpan<byte> reply) =>
        StatelessReplySent?.Invoke(run, code, reply);

    internal bool ClaimsHost(ReadOnlySpan<byte> host, int port, Transport transport)
    {
        foreach (HostClaim claims in Delegate.EnumerateInvocationList(HostClaims))
        {
            if (claims(host, port, transport))
            {
                return true;
            }
        }

        return false;
    }

    private static ReadOnlySpan<byte> Filter(
        DatagramFilter filters, Worker worker, ListenSocket socket, Endpoint peer, ReadOnlySpan<byte> data)
    {
        foreach (DatagramFilter filter in Delegate.EnumerateInvocationList(filters))
        {
            data = data.IsEmpty ? data : filter(worker, socket, peer, data);
        }

        return data;
    }
}
