using System.Buffers.Text;
using System.Runtime.CompilerServices;

namespace Tandem.Proxy;

/// <summary>Passes requests and replies on without remembering them (RFC 3261 16.11).</summary>
internal static class StatelessProxy
{
    private const int HashLength = 16;
    private const int LongestBranch = 40;

    /// <summary>
    /// Sends the request to <c>$du</c>, or else to its URI. A failure is left in <see cref="Run.LastError"/>.
    /// </summary>
    [AsyncMethodBuilder(typeof(RunTaskBuilder<>))]
    public static async ValueTask<bool> ForwardAsync(Run run) =>
        await ForwardAsync(run, await Hop.ResolveAsync(run, run.Target.NextHop, run.Target.Socket));

    /// <summary>Sends the request to a hop that the caller has found, which may be a failed one.</summary>
    /// <param name="branchIndex">The number at the end of the branch in the server's Via.</param>
    [AsyncMethodBuilder(typeof(RunTaskBuilder<>))]
    public static async ValueTask<bool> ForwardAsync(Run run, Hop hop, int branchIndex = 0)
    {
        ForwardError error = hop.Error;
        while (hop.Error == ForwardError.None)
        {
            run.Outgoing = hop;
            await run.Program.Events.BranchBuilt.RaiseAsync(run);
            error = WriteRequest(run, branchIndex)
                ? await Outbound.SendAsync(run, run.Worker.Writer.Written)
                : ForwardError.Send;
            run.Outgoing = default;
            hop = error != ForwardError.None && hop.Others is { } others
                ? await others.TakeAsync(run)
                : Hop.Failed(ForwardError.Unspecified);
        }

        if (error == ForwardError.None)
        {
            run.Worker.Calls.OnStatelessRequest(run);
        }

        CoreCounters counters = run.Server.Counters;
        (error == ForwardError.None ? counters.ForwardedRequests : counters.FailedRequests).Add(run.Worker);
        run.LastError = error == ForwardError.None ? run.LastError : error;
        return error == ForwardError.None;
    }

    /// <summary>Sends a reply to where its second Via says.</summary>
    [AsyncMethodBuilder(typeof(RunTaskBuilder<>))]
    public static async ValueTask<bool> ForwardReplyAsync(Run run)
    {
        bool isSent = false;
        run.Worker.Calls.OnStatelessReply(run);
        if (NextVia(run) is not { } address)
        {
            run.Log(LogLevel.Debug, "core", "dropped a reply that has no second Via");
        }
        else if (await FindWayBackAsync(run, address) is { Error: ForwardError.None } hop && !IsForAllHosts(run, hop))
        {
            run.Outgoing = hop;
            isSent = Outbound.WriteReply(run)
                && await Outbound.SendAsync(run, run.Worker.Writer.Written) == ForwardError.None;
            run.Outgoing = default;
        }

        CoreCounters counters = run.Server.Counters;
        (isSent ? counters.ForwardedReplies : counters.FailedReplies).Add(run.Worker);
        return isSent;
    }

    // RFC 4475 3.3.10.
    private static bool IsForAllHosts(Run run, in Hop hop)
    {
        if (hop.Destination.Address.IsBroadcast)
        {
            run.Complain(LogLevel.Error, $"dropped a reply from {run.Source}: it is for all hosts");
        }

        return hop.Destination.Address.IsBroadcast;
    }

    private static ValueTask<Hop> FindWayBackAsync(Run run, SocketAddress address) =>
        run.Message.TopVia.ConnectionId.IsPresent
        && Hex.TryParse(run.Message[run.Message.TopVia.ConnectionId], out uint id)
        && IpAddress.TryParse(address.Host.Span, out IpAddress sender)
        && run.Server.Connections.Find((int)id, sender) is { } connection
        && Hop.Over(run, connection) is { } hop
            ? new(hop)
            : Hop.ResolveAsync(run, address, run.Target.Socket);

    // A retransmission, a CANCEL and the ACK of a failure all get the branch of their INVITE.
    private static bool WriteRequest(Run run, int branchIndex)
    {
        Message request = run.Message;
        ulong hash = Fingerprint.Of(request[request.TopVia.Branch]);
        hash = Fingerprint.Of(request[request.TopVia.SentBy], hash);
        hash = Fingerprint.Of(request[request.CallId], hash);
        hash = Fingerprint.Of(request[request.RequestUri], hash);
        hash = Fingerprint.Of(request.TryGetCSeq(out CSeq cseq) ? request[cseq.NumberText] : default, hash);
        Span<byte> branch = stackalloc byte[LongestBranch];
        int dot = Via.MagicCookie.Length + HashLength;
        Via.MagicCookie.CopyTo(branch);
        Hex.Write(hash, branch[Via.MagicCookie.Length..dot]);
        branch[dot] = (byte)'.';
        Utf8Formatter.TryFormat(branchIndex, branch[(dot + 1)..], out int digits);
        return Outbound.WriteRequest(run, branch[..(dot + 1 + digits)]);
    }

    /// <summary>Where the second Via of a reply leads; null if it has none.</summary>
    public static SocketAddress? NextVia(Run run)
    {
        if (!run.Message.TryGetSecondVia(out Via via))
        {
            return null;
        }

        bool hasRport =
            AsciiText.TryParseNumber(run.Message[via.Rport.Value], out int rport) && rport is > 0 and <= 65535;
        Extent host = via.Received.Value.IsEmpty ? via.Host : via.Received.Value;
        return new SocketAddress(via.Transport, run.TextOf(host), hasRport ? rport : via.Port);
    }
}
