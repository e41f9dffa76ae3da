namespace Tandem.Proxy.Transactions;

/// <summary>What happens to a transaction when time passes: retransmissions, timeouts and its end.</summary>
internal static class TransactionTimers
{
    /// <summary>Fires once the call's parked run has ended, and the messages before have been handled.</summary>
    public static void Defer(Transaction transaction)
    {
        (Worker worker, TransactionId id) = (transaction.Worker, transaction.Id);
        worker.Gate.Enter(transaction.CallKey, () =>
        {
            if (worker.Transactions.Find(id) is { } same)
            {
                Fire(same);
            }
        });
    }

    public static void Fire(Transaction transaction)
    {
        transaction.Hold();
        try
        {
            if (transaction.Now >= transaction.EndsAt)
            {
                transaction.End();
            }
            else
            {
                FireActive(transaction);
            }
        }
        finally
        {
            transaction.Release();
        }
    }

    /// <summary>Sets a branch's wait for a final reply, within the transaction's lifetime.</summary>
    public static void Restart(Transaction transaction, Branch branch)
    {
        int timeout = transaction.IsInvite && branch.Status >= 100
            ? transaction.InviteTimeout
            : transaction.FinalTimeout;
        branch.TimesOutAt = Math.Min(transaction.Now + timeout, transaction.ExpiresAt);
    }

    /// <summary>Ends a branch with a code that no callee sent, as if one had.</summary>
    public static void Fail(Transaction transaction, Branch branch, int code)
    {
        Run run = transaction.LendRequest().Run;
        transaction.Worker.Complete(run, ReplySelection.FailBranchAsync(run, transaction, branch, code));
    }

    /// <summary>
    /// A branch's request could not be sent after all, though its run has ended. The branch fails now.
    /// </summary>
    public static void OnSendError(Worker worker, BranchId id)
    {
        if (worker.Transactions.Find(id.Transaction) is not { } failed)
        {
            return;
        }

        worker.Gate.Enter(failed.CallKey, () =>
        {
            if (worker.Transactions.Find(id.Transaction) is { Server.Status: < 200 } transaction
                && id.Branch < transaction.Branches.Length
                && transaction.Branches[id.Branch] is { Status: 0 } branch)
            {
                Fail(transaction, branch, 477);
            }
        });
    }

    private static void FireActive(Transaction transaction)
    {
        transaction.Server.OnTimer();
        bool hasExpired =
            transaction.Now >= transaction.ExpiresAt && transaction.Server.Status < 200 && !transaction.IsWaiting;
        Branch? late = null;
        foreach (Branch branch in transaction.Branches)
        {
            if (transaction.Now >= branch.TimesOutAt || (hasExpired && branch.IsPending))
            {
                late ??= branch;
            }
            else
            {
                branch.Retransmit(transaction);
            }
        }

        // One at a time, since a failure route may park. The timer is due again at once for the next.
        if (late is not null)
        {
            TimeOut(transaction, late);
        }
        else if (hasExpired)
        {
            transaction.Server.Abandon(408);
        }
    }

    private static void TimeOut(Transaction transaction, Branch branch)
    {
        branch.StopTimers();
        if (!branch.IsPending)
        {
            return;
        }

        branch.HasTimedOut = true;
        transaction.Suspended = transaction.Suspended == branch ? null : transaction.Suspended;
        branch.Reply?.Clear(transaction.Pool);
        bool isSilent = transaction is { IsInvite: true, IsNoisy: false, IsLocal: false, Settings.IsNoisy: false }
            && transaction.Branches is [{ Status: 0, OnFailure: null, Hop.Others: null }];
        if (isSilent)
        {
            transaction.Server.Abandon(408);
            return;
        }

        Cancellation.Cancel(transaction, branch, reason: null);
        Fail(transaction, branch, transaction.Settings.TimeoutCode);
    }
}
