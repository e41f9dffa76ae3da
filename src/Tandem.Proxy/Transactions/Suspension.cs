using Tandem.Script.Runtime;

namespace Tandem.Proxy.Transactions;

/// <summary>Sets a request or a reply aside until something else takes it up, or its timer ends.</summary>
internal static class Suspension
{
    /// <summary>A script's return code.</summary>
    public static int Suspend(this TransactionLayer layer, Run run)
    {
        if (!run.Message.IsRequest)
        {
            return SuspendReply(run);
        }

        if (run.Message.Method == SipMethod.Ack || run.Has(MessageMarks.Local))
        {
            return run.Fail("an ACK or a local request cannot be suspended");
        }

        if (layer.Absorb(run))
        {
            return 0;
        }

        if (layer.Own(run) is not { } transaction)
        {
            return -1;
        }

        if (transaction is not { IsCancelled: false, Suspended: null, Server.Status: < 200 }
            || transaction.Branches.Length >= run.Settings.MaxBranches)
        {
            return run.Fail("the transaction is cancelled, answered or suspended, or has no branch left");
        }

        Relay.SendTrying(run, transaction);
        transaction.Request.SaveEdits(run, transaction.Pool);
        transaction.TakeFlags(run);
        run.State<TransactionContext>().UnansweredError = ForwardError.None;

        // A branch that goes nowhere holds the timer, and keeps other branches' failures from being passed upstream.
        transaction.Suspended = transaction.AddBranch();
        transaction.Suspended.Target.Flags = run.Target.Flags;
        TransactionTimers.Restart(transaction, transaction.Suspended);
        return 1;
    }

    /// <summary>Goes on in the route of that name, as the transaction's own program has it.</summary>
    /// <param name="prepare">Is given the run before the route.</param>
    public static ValueTask<bool> ContinueAsync(
        Worker from, TransactionId id, string route, Action<Run>? prepare = null) =>
        TransactionFinder.ActAsync(
            from,
            id,
            transaction => transaction.Suspended is not null,
            (run, transaction) => ResumeAsync(run, transaction, Find(run, route), prepare));

    /// <summary>Goes on in a route of the transaction's program, unless that suspension has ended meanwhile.</summary>
    /// <param name="branch">The index of <see cref="Transaction.Suspended"/>.</param>
    public static ValueTask<bool> ContinueAsync(
        Worker from, TransactionId id, int branch, Route route, Action<Run>? prepare) =>
        TransactionFinder.ActAsync(
            from,
            id,
            transaction => transaction.Suspended?.Index == branch,
            (run, transaction) => ResumeAsync(run, transaction, route, prepare));

    private static int SuspendReply(Run run)
    {
        if (run.Kind != RouteKind.OnReply || run.Transaction is not { Suspended: null } transaction)
        {
            return run.Fail("a reply can be suspended only in its transaction's onreply_route, and one at a time");
        }

        Branch branch = transaction.Branches[run.BranchIndex];
        if (!branch.IsPending)
        {
            return run.Fail("the reply cannot be suspended: its branch has ended");
        }

        branch.Reply ??= new SavedMessage();
        branch.Reply.Save(run, transaction.Pool);
        branch.Reply.SaveEdits(run, transaction.Pool);
        transaction.Suspended = branch;
        run.State<TransactionContext>().HoldsReplyBack = true;
        return 1;
    }

    private static Route? Find(Run run, string name)
    {
        Route? route = run.Scope.Routes.FindSubRoute(Text.From(name).Span);
        if (route is null)
        {
            run.Error($"a suspended transaction cannot go on: there is no route[{name}]");
        }

        return route;
    }

    private static async ValueTask ResumeAsync(Run run, Transaction transaction, Route? route, Action<Run>? prepare)
    {
        Branch branch = transaction.Suspended!;
        transaction.Suspended = null;
        if (branch.HasSavedReply)
        {
            await ResumeReplyAsync(run, transaction, branch, route, prepare);
            return;
        }

        branch.StopTimers();
        branch.Status = 500;
        branch.IsDiscarded = true;
        run.Marks |= MessageMarks.UriIsNew;
        run.Target.Flags = branch.Target.Flags;
        prepare?.Invoke(run);
        if (route is not null)
        {
            await run.RunRouteAsync(route, RouteKind.Failure);
        }

        transaction.TakeFlags(run);
        if (transaction is { Server.Status: < 200, HasPendingBranch: false })
        {
            Relay.Refuse(run, transaction, ForwardError.Unspecified);
        }
    }

    private static async ValueTask ResumeReplyAsync(
        Run outer, Transaction transaction, Branch branch, Route? route, Action<Run>? prepare)
    {
        using RunLease reply = transaction.Lend(branch.Reply!, outer);
        branch.Reply!.Clear(transaction.Pool);
        reply.Run.BranchIndex = branch.Index;
        prepare?.Invoke(reply.Run);
        if (await BranchReplies.RunReplyRouteAsync(reply.Run, transaction, branch, route))
        {
            await ReplySelection.ConsiderAsync(reply.Run, transaction, branch);
        }
    }
}
