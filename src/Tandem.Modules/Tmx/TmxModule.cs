using Tandem.Proxy.Transactions;
using Tandem.Script.Binding;
using Tandem.Script.Syntax;

namespace Tandem.Modules.Tmx;

/// <summary>Acts on transactions from outside their usual course.</summary>
[Module("tmx", About = "Shows a transaction to the script, suspends it, and acts on those of other calls.")]
[NoEffect("precheck_trans")]
internal sealed class TmxModule
{
    private readonly TransactionLayer _layer;

    public TmxModule(TransactionLayer layer, Server server)
    {
        _layer = layer;
        TransactionCounters counters = layer.Counters;
        void Show(string name, Func<long> read) => server.Statistics.DeclareGauge("tmx", name, read);

        Show("UAS_transactions", () => counters.Total);
        Show("UAC_transactions", () => counters.Local.Value);
        foreach (int first in Enumerable.Range(2, 5))
        {
            Show($"{first}xx_transactions", () => counters.Completed(first));
        }

        Show("inuse_transactions", () => counters.Current);
        Show("active_transactions", () => counters.Current - counters.Waiting.Value);
        Show("rpl_received", () => counters.RepliesReceived.Value);
        Show("rpl_absorbed", () => counters.RepliesReceived.Value - Relayed(counters));
        Show("rpl_relayed", () => Relayed(counters));
        Show("rpl_generated", () => counters.RepliesGenerated.Value);
        Show("rpl_sent", () => counters.RepliesSent.Value);
    }

    /// <summary>
    /// Whether another worker is handling a copy of the request. None can be: a call's messages take turns.
    /// </summary>
    [Function("t_precheck_trans", Routes.Request)]
    public static bool IsBeingHandled() => false;

    /// <summary>In a reply route, cancels <c>all</c> branches, <c>this</c> one or the <c>others</c>.</summary>
    [Function("t_cancel_branches", Routes.Reply)]
    public bool CancelBranches(Run run, BranchChoice which)
    {
        if (_layer.Current(run) is not { IsInvite: true } transaction)
        {
            return false;
        }

        byte[]? reason = transaction.Settings.AddsCancelReason && run.Message.StatusCode >= 200
            ? Cancellation.ReasonFor(run.Message.StatusCode)
            : null;
        foreach (Branch branch in transaction.Branches)
        {
            if (branch.Index == run.BranchIndex ? which.HasThis : which.HasOthers)
            {
                Cancellation.Cancel(transaction, branch, reason);
            }
        }

        return true;
    }

    /// <summary>Cancels the branches of any call's INVITE, and sets a flag of it if that is above 0.</summary>
    [Function("t_cancel_callid")]
    public static ValueTask<bool> CancelCall(Run run, Text callId, long cseq, int flag, int cause = 0)
    {
        ValueTask Cancel(Run request, Transaction transaction)
        {
            transaction.Flags |= flag is > 0 and < 32 ? 1u << flag : 0;
            Cancellation.CancelPending(transaction, cause is >= 100 and <= 699 ? cause : 0);
            return default;
        }

        return TransactionFinder.ActAsync(run.Worker, callId, cseq, found => found.IsInvite, Cancel);
    }

    /// <summary>Answers any call's request.</summary>
    [Function("t_reply_callid")]
    public static ValueTask<bool> ReplyToCall(Run run, Text callId, long cseq, int code, Text reason)
    {
        if (code is < 100 or > 699)
        {
            run.Error($"{code} is not a status code");
            return new(false);
        }

        byte[] phrase = reason.Span.ToArray();
        ValueTask Reply(Run request, Transaction transaction)
        {
            transaction.Server.Reply(request, code, phrase);
            return default;
        }

        return TransactionFinder.ActAsync(run.Worker, callId, cseq, found => found.Server.Status < 200, Reply);
    }

    /// <summary>Gives the transaction the message's flags as they now are.</summary>
    [Function("t_flush_flags")]
    public static bool FlushFlags(Run run)
    {
        run.Transaction?.Flags = run.Flags;
        return run.Transaction is not null;
    }

    /// <summary>Gives the transaction the message's extended flags as they now are.</summary>
    [Function("t_flush_xflags")]
    public static bool FlushExtendedFlags(Run run)
    {
        run.Transaction?.TakeExtendedFlags(run);
        return run.Transaction is not null;
    }

    /// <summary>Whether the script is running for a <c>failure_route</c>.</summary>
    [Function("t_is_failure_route")]
    [KnownIn(Routes.Failure, true), KnownIn(Routes.Any & ~Routes.Failure, false)]
    public static bool IsFailureRoute(Run run) => run.Kind == RouteKind.Failure;

    /// <summary>Whether the script is running for a <c>branch_route</c>.</summary>
    [Function("t_is_branch_route")]
    [KnownIn(Routes.Branch, true), KnownIn(Routes.Any & ~Routes.Branch, false)]
    public static bool IsBranchRoute(Run run) => run.Kind == RouteKind.Branch;

    /// <summary>Whether the script is running for a <c>reply_route</c> or an <c>onreply_route</c>.</summary>
    [Function("t_is_reply_route")]
    [KnownIn(Routes.Reply, true), KnownIn(Routes.Any & ~Routes.Reply, false)]
    public static bool IsReplyRoute(Run run) => run.Kind is RouteKind.OnReply or RouteKind.CoreReply;

    /// <summary>Whether the script is running for the <c>request_route</c>.</summary>
    [Function("t_is_request_route")]
    [KnownIn(Routes.Request, true), KnownIn(Routes.Any & ~Routes.Request, false)]
    public static bool IsRequestRoute(Run run) => run.Kind == RouteKind.Request;

    /// <summary>Sets the message aside until <c>t_continue</c>, or until its timer ends.</summary>
    [Function("t_suspend")]
    public int Suspend(Run run) => _layer.Suspend(run);

    /// <summary>Goes on with a suspended message in a route, which runs as a failure route would.</summary>
    [Function("t_continue")]
    public static ValueTask<bool> Continue(
        Run run, long index, long label, [NamesRoute(BlockKind.Route)] SubRouteName route)
    {
        if (route.Route is null)
        {
            run.Error(route.Fault!.Message);
            return new(false);
        }

        return Suspension.ContinueAsync(run.Worker, new TransactionId((uint)index, (uint)label), route.Name);
    }

    /// <summary>Ends the transaction and the script, and tells nobody.</summary>
    [Function("t_drop")]
    public int Drop(Run run, int code = 500)
    {
        run.Transaction = _layer.Current(run);
        if (run.Transaction is not { } transaction)
        {
            return run.Fail("there is no transaction to drop");
        }

        transaction.Server.Abandon(Math.Max(code, 200));
        run.State<TransactionContext>().HoldsReplyBack = !run.Message.IsRequest;
        return 0;
    }

    /// <summary>In a branch failure route, makes the failed branch's target the next one.</summary>
    [Function("t_reuse_branch")]
    public static int ReuseBranch(Run run)
    {
        if (run.Kind != RouteKind.BranchFailure || run.State<TransactionContext>().FailedBranch is not { } failed)
        {
            return run.Fail("only an event_route[tm:branch-failure:…] has a branch to reuse");
        }

        run.Target = failed.Target.CopyTo(run.Arena) with { Socket = failed.Hop.Socket };
        run.Marks |= MessageMarks.UriIsNew;
        return 1;
    }

    private static long Relayed(TransactionCounters counters) =>
        Math.Max(0, counters.RepliesSent.Value - counters.RepliesGenerated.Value);
}

internal readonly record struct BranchChoice(bool HasThis, bool HasOthers) : IArgument<BranchChoice>
{
    public static Parsed<BranchChoice> Parse(Text text, Scope scope) => text.ToString().ToUpperInvariant() switch
    {
        "ALL" => new BranchChoice(true, true),
        "THIS" => new BranchChoice(true, false),
        "OTHERS" => new BranchChoice(false, true),
        _ => new Refusal($"`{text}` does not choose branches", "use all, this or others"),
    };
}
