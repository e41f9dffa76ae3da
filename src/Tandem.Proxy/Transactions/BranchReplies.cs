using System.Runtime.CompilerServices;
using Tandem.Script.Runtime;

namespace Tandem.Proxy.Transactions;

/// <summary>
/// Brings a reply to its branch: timers, ACK and CANCEL (RFC 3261 17.1), and then <c>onreply_route</c>.
/// </summary>
internal static class BranchReplies
{
    /// <summary>Finds the branch of the run's reply, and makes its transaction the run's.</summary>
    public static Branch? Match(Run run)
    {
        Message reply = run.Message;
        if (!BranchId.TryParse(reply[reply.TopVia.Branch], out BranchId id)
            || run.Worker.Transactions.Find(id.Transaction) is not { } transaction
            || (uint)id.Branch >= transaction.Branches.Length
            || !reply.TryGetCSeq(out CSeq cseq))
        {
            return null;
        }

        Branch branch = transaction.Branches[id.Branch];
        bool hasMethod = cseq.Method == transaction.Method || (cseq.Method == SipMethod.Cancel && branch.HasSentCancel);
        if (!hasMethod
            || (transaction.Settings.MatchesCallId && run.CallIdKey != transaction.CallKey))
        {
            return null;
        }

        run.Transaction = transaction;
        run.BranchIndex = branch.Index;
        run.CallKey = transaction.CallKey;
        return branch;
    }

    [AsyncMethodBuilder(typeof(RunTaskBuilder))]
    public static async ValueTask HandleAsync(Run run, Transaction transaction, Branch branch)
    {
        int code = run.Message.StatusCode;
        transaction.Layer.Counters.RepliesReceived.Add(run.Worker);
        if (!Absorb(run, transaction, branch, code))
        {
            if (transaction is { IsLocal: true, IsInvite: true } && code is >= 200 and < 300)
            {
                await HopByHop.AcknowledgeAnswerAsync(run, transaction, branch);
            }

            if (await RunReplyRouteAsync(run, transaction, branch, branch.OnReply))
            {
                await ReplySelection.ConsiderAsync(run, transaction, branch);
            }
        }

        branch.HasReplied = true;
    }

    /// <summary>False if the reply is to go no further.</summary>
    [AsyncMethodBuilder(typeof(RunTaskBuilder<>))]
    public static async ValueTask<bool> RunReplyRouteAsync(
        Run run, Transaction transaction, Branch branch, Route? route)
    {
        uint ownFlags = run.Flags;
        transaction.Attach(run);
        run.Flags |= ownFlags;
        run.Target.Flags = branch.Target.Flags;
        transaction.Layer.Events.RaiseReplyIn(run, transaction, branch);
        RouteEnd end = RouteEnd.Returned;
        if (route is not null)
        {
            end = await run.RunRouteAsync(route, RouteKind.OnReply);
            transaction.TakeFlags(run);
            transaction.TakeExtendedFlags(run);
            branch.Target.Flags = run.Target.Flags;
        }

        transaction.Layer.Events.RaiseReplyRouted(run, transaction, branch);

        // Only a provisional reply can be dropped.
        bool isDropped = end == RouteEnd.Dropped && run.Message.StatusCode < 200;
        return route is null || !(isDropped || run.State<TransactionContext>().HoldsReplyBack);
    }

    /// <summary>Does what the client transaction does by itself. True if the script is not to see the reply.</summary>
    private static bool Absorb(Run run, Transaction transaction, Branch branch, int code)
    {
        if (transaction.IsInvite && run.Message.TryGetCSeq(out CSeq cseq) && cseq.Method == SipMethod.Cancel)
        {
            if (code >= 200)
            {
                branch.StopCancelling();
            }

            return true;
        }

        if (code < 200)
        {
            return Proceed(transaction, branch, code);
        }

        branch.StopTimers();
        branch.HasFinalReply = true;

        // RFC 6026 7.2: a failure after the same branch's 2xx gets no ACK, and by then its INVITE is gone.
        if (transaction.IsInvite && code >= 300 && !branch.Request.IsEmpty)
        {
            HopByHop.WriteAck(transaction, branch, run.Message, run.Worker.Writer);
            transaction.Send(branch.Hop, run.Worker.Writer.Written);
        }

        return false;
    }

    private static bool Proceed(Transaction transaction, Branch branch, int code)
    {
        if (!transaction.IsInvite)
        {
            branch.SlowRetransmitting(transaction.T2);
        }
        else
        {
            branch.StopRetransmitting();
        }

        int earlier = branch.Status;
        branch.Status = branch.IsPending ? code : branch.Status;
        if (transaction.IsInvite && branch.IsCancelled && !branch.HasFinalReply)
        {
            if (branch.HasSentCancel)
            {
                branch.ResendCancel(transaction);
            }
            else
            {
                Cancellation.SendCancel(transaction, branch);
            }

            return true;
        }

        bool isProgress = earlier < code && (code >= 180 || earlier == 0);
        if (transaction.IsInvite
            && branch.TimesOutAt != Retransmission.Never
            && (transaction.Settings.RestartsOnEachReply || isProgress))
        {
            TransactionTimers.Restart(transaction, branch);
        }

        return false;
    }
}
