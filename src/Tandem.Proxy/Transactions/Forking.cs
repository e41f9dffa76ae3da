using System.Runtime.CompilerServices;
using Tandem.Script.Runtime;

namespace Tandem.Proxy.Transactions;

/// <summary>How a script wants a request relayed.</summary>
/// <param name="Address">The next hop of every branch, whatever its URI.</param>
/// <param name="Transport">Overrides the URIs' own, unless it is None.</param>
/// <param name="IsReplica">Replies end here.</param>
internal readonly record struct RelayOrder(
    SocketAddress? Address = null, Transport Transport = Transport.None, bool IsReplica = false)
{
    public ValueTask<Hop> ResolveAsync(Run run) => Address is { } address
        ? Hop.ResolveAsync(run, address, run.Target.Socket)
        : Hop.ResolveAsync(run, run.Target.NextHop, run.Target.Socket, Transport);
}

/// <summary>Makes a branch of each new target of a run, and sends them (RFC 3261 16.6).</summary>
internal static class Forking
{
    /// <summary>None if any branch is under way.</summary>
    [AsyncMethodBuilder(typeof(RunTaskBuilder<>))]
    public static async ValueTask<ForwardError> ForkAsync(Run run, Transaction transaction, RelayOrder order)
    {
        int first = transaction.Branches.Length;
        if (!transaction.Request.HasEdits)
        {
            transaction.Request.SaveEdits(run, transaction.Pool);
            transaction.Request.BranchFlags = run.Target.Flags;
        }

        Route? branchRoute = transaction.Options.OnBranch;
        transaction.Options.OnBranch = null;
        Target main = run.Target;
        ForwardError error = ForwardError.None;

        // -1 stands for the Request-URI. A branch route may change the list, but what it adds is not sent.
        int count = run.Branches.Count;
        for (int i = run.Has(MessageMarks.UriIsNew) ? -1 : 0; i < Math.Min(count, run.Branches.Count); i++)
        {
            if (i >= 0)
            {
                run.Target = run.Branches[i];
            }

            ForwardError outcome = await AddBranchAsync(run, transaction, order, branchRoute);
            error = outcome < error ? outcome : error;
        }

        run.Target = main;
        run.Branches.Clear();
        run.Marks &= ~MessageMarks.UriIsNew;
        transaction.TakeFlags(run);
        if (transaction.Branches.Length == first)
        {
            if (error == ForwardError.None)
            {
                run.Error("there is no new branch to relay to; set $ru or call append_branch() first");
            }

            return error == ForwardError.None ? ForwardError.Unspecified : error;
        }

        transaction.RoundStart = first;
        error = ForwardError.Send;
        for (int i = first, end = transaction.Branches.Length; i < end; i++)
        {
            Branch branch = transaction.Branches[i];
            bool isUnderWay = await SendAsync(run, transaction, branch)
                || (DnsFailover.IsDue(transaction, branch) && await DnsFailover.TryAsync(run, transaction, branch));
            error = isUnderWay ? ForwardError.None : error;
        }

        return error;
    }

    /// <summary>Sends a branch's request for the first time. False if the branch has ended at once.</summary>
    [AsyncMethodBuilder(typeof(RunTaskBuilder<>))]
    public static async ValueTask<bool> SendAsync(Run run, Transaction transaction, Branch branch)
    {
        int outerIndex = run.BranchIndex;
        run.Outgoing = branch.Hop;
        run.BranchIndex = branch.Index;
        bool isSent = await Outbound.SendAsync(run, branch.Request) == ForwardError.None;
        run.Outgoing = default;
        run.BranchIndex = outerIndex;
        if (isSent || transaction.Settings.TimesOutUnsent)
        {
            TransactionTimers.Restart(transaction, branch);
            branch.StartRetransmitting(transaction.Now, isSent ? transaction.T1 : 0);
            return true;
        }

        branch.Status = 408;
        branch.IsDiscarded = true;
        return false;
    }

    // What a branch route does to the message holds for that branch alone; flags and AVPs hold for all.
    [AsyncMethodBuilder(typeof(RunTaskBuilder<>))]
    private static async ValueTask<ForwardError> AddBranchAsync(
        Run run, Transaction transaction, RelayOrder order, Route? route)
    {
        if (transaction.Branches.Length >= run.Settings.MaxBranches)
        {
            run.Error($"a transaction cannot have more than max_branches ({run.Settings.MaxBranches}) branches");
            return ForwardError.TooManyBranches;
        }

        EditMark mark = run.Edits.Mark();
        run.BranchIndex = transaction.Branches.Length;
        transaction.Layer.Events.RaiseBranchBegun(run);
        ForwardError error = ForwardError.Dropped;
        if (route is null || await run.RunRouteAsync(route, RouteKind.Branch) != RouteEnd.Dropped)
        {
            run.Outgoing = await order.ResolveAsync(run);
            error = run.Outgoing.Error;
        }

        if (error == ForwardError.None)
        {
            await run.Program.Events.BranchBuilt.RaiseAsync(run);
            error = Build(run, transaction) ? ForwardError.None : ForwardError.OutOfRoom;
        }

        run.Outgoing = default;
        run.BranchIndex = -1;
        run.Edits.Rollback(mark);
        return error;
    }

    private static bool Build(Run run, Transaction transaction)
    {
        transaction.StartsCall |= CallTable.StartsCall(run);
        if (!Outbound.WriteRequest(run, transaction.WriteBranchId(run.BranchIndex, stackalloc byte[BranchId.Length])))
        {
            return false;
        }

        transaction.AddBranch().Prepare(run.Outgoing, run.Target, run.Worker.Writer.Written, transaction.Pool);
        return true;
    }
}
