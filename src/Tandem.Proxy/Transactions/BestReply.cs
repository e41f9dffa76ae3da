namespace Tandem.Proxy.Transactions;

/// <summary>Picks the failure that goes upstream (RFC 3261 16.7, step 6).</summary>
internal static class BestReply
{
    public static Branch? FindPending(this ReadOnlySpan<Branch> branches)
    {
        foreach (Branch branch in branches)
        {
            if (branch.IsPending)
            {
                return branch;
            }
        }

        return null;
    }

    /// <summary>Of equals, the earliest. Null if no branch competes.</summary>
    public static Branch? Pick(Transaction transaction)
    {
        Branch? best = null;
        int bestRank = int.MaxValue;
        foreach (Branch branch in transaction.Branches)
        {
            int rank = Rank(branch.Status) + (branch.HasSavedReply ? 0 : transaction.Settings.OwnReplyPenalty);
            if (branch is { IsPending: false, IsDiscarded: false } && rank < bestRank)
            {
                (best, bestRank) = (branch, rank);
            }
        }

        return best;
    }

    /// <summary>Lower is better. The scale is the one that <c>faked_reply_prio</c> is given in.</summary>
    private static int Rank(int code) => code switch
    {
        < 300 => code % 100,
        >= 600 and < 700 => 1000 + (code % 100),

        // The caller can repair these and try again.
        401 or 407 or 415 or 420 or 484 => 4000 + (code % 100),
        >= 400 and < 500 => 4100 + (code % 100),
        < 600 => (code / 100 * 1000) + (code % 100),
        _ => 10_000 + code,
    };
}
