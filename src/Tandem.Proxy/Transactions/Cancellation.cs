using System.Text;

namespace Tandem.Proxy.Transactions;

/// <summary>Cancels branches, and answers a CANCEL that was received (RFC 3261 9, 16.10).</summary>
internal static class Cancellation
{
    /// <summary>Cancels every pending branch because of a final reply, which its Reason names (RFC 3326).</summary>
    public static void CancelPending(Transaction transaction, int cause, Branch? except = null)
    {
        if (!transaction.IsInvite || !transaction.HasPendingBranch)
        {
            return;
        }

        byte[]? reason = transaction.Settings.AddsCancelReason ? ReasonFor(cause) : null;
        foreach (Branch branch in transaction.Branches)
        {
            if (branch != except)
            {
                Cancel(transaction, branch, reason);
            }
        }
    }

    /// <summary>Null for 0, which stands for no cause.</summary>
    public static byte[]? ReasonFor(int cause) => cause switch
    {
        0 => null,
        200 => "Reason: SIP;cause=200;text=\"Call completed elsewhere\"\r\n"u8.ToArray(),
        _ => Encoding.ASCII.GetBytes($"Reason: SIP;cause={cause}\r\n"),
    };

    /// <param name="reason">Whole header lines for the CANCEL.</param>
    public static void Cancel(Transaction transaction, Branch branch, byte[]? reason)
    {
        if (!transaction.IsInvite
            || branch is not { IsPending: true, HasFinalReply: false, IsCancelled: false, Request.IsEmpty: false })
        {
            return;
        }

        branch.IsCancelled = true;
        branch.CancelReason = reason;

        // RFC 3261 9.1: a CANCEL waits for a provisional reply.
        if (branch.Status >= 100 || transaction.Settings.CancelMethod == 2)
        {
            branch.StopRetransmitting();
            SendCancel(transaction, branch);
        }
    }

    public static void SendCancel(Transaction transaction, Branch branch)
    {
        MessageWriter writer = transaction.Worker.Writer;
        HopByHop.WriteCancel(transaction, branch, writer);
        branch.SendCancel(transaction, writer.Written);
    }

    /// <summary>
    /// Cancels an INVITE as its sender has asked, and answers the CANCEL, whose run and transaction these are.
    /// </summary>
    public static async ValueTask ObeyAsync(Run run, Transaction cancel, Transaction invite)
    {
        invite.Hold();
        try
        {
            bool copiesReason = invite.Options.CopiesCancelReason ?? invite.Settings.CopiesCancelReason;
            bool wasPending = await CancelAsync(run, invite, copiesReason ? ReasonsOf(run.Message) : null);
            cancel.Server.Reply(run, 200, wasPending ? "canceling"u8 : "ok -- no more pending branches"u8);
        }
        finally
        {
            invite.Release();
        }
    }

    /// <summary>Cancels a transaction as a whole. False if no branch was pending.</summary>
    public static async ValueTask<bool> CancelAsync(Run run, Transaction invite, byte[]? reason)
    {
        invite.IsCancelled = true;
        bool wasPending = false;
        for (int i = 0; i < invite.Branches.Length; i++)
        {
            Branch branch = invite.Branches[i];
            wasPending |= branch is { IsPending: true, Request.IsEmpty: false };
            Cancel(invite, branch, reason);
            if (invite.Settings.CancelMethod == 0 && branch is { Status: 0, IsCancelled: true })
            {
                branch.CancelReason ??= invite.Settings.AddsCancelReason ? ReasonFor(487) : null;
                using RunLease request = invite.LendRequest(run);
                await ReplySelection.FailBranchAsync(request.Run, invite, branch, 487);
            }
        }

        if (!wasPending && invite.IsInvite && invite.Server.Status < 200)
        {
            invite.Server.Reply(run, 487, "Request canceled"u8);
        }

        return wasPending;
    }

    private static byte[]? ReasonsOf(Message cancel)
    {
        byte[]? lines = null;
        for (int i = cancel.IndexOf("Reason"u8); i >= 0; i = cancel.IndexOf("Reason"u8, i))
        {
            lines = [.. lines ?? [], .. cancel[cancel.Headers[i].Line]];
        }

        return lines;
    }
}
