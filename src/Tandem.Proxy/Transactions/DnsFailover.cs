namespace Tandem.Proxy.Transactions;

/// <summary>Gives the request of a failed branch to the next place that its name leads to (RFC 3263 4.3).</summary>
internal static class DnsFailover
{
    /// <summary>
    /// Whether the branch could not be sent, met with silence, or got 503 or a code that counts as it.
    /// </summary>
    public static bool IsDue(Transaction transaction, Branch failed) =>
        failed.Hop.Others is not null
        && (failed.HasSavedReply ? transaction.Settings.FailsOverOn(failed.Status) : !failed.HasReplied);

    /// <summary>True if a new branch is under way in its place. The script sees nothing of the failed one.</summary>
    public static async ValueTask<bool> TryAsync(Run outer, Transaction transaction, Branch failed)
    {
        using RunLease request = transaction.LendRequest(outer);
        Run run = request.Run;
        while (MayGoOn(run, transaction)
            && await failed.Hop.Others!.TakeAsync(run) is { Error: ForwardError.None } hop
            && MayGoOn(run, transaction))
        {
            Branch branch = AddBranch(run, transaction, failed, hop with { Use = failed.Hop.Use, Tls = failed.Hop.Tls });
            if (await Forking.SendAsync(run, transaction, branch))
            {
                failed.IsDiscarded = true;
                return true;
            }
        }

        return false;
    }

    private static bool MayGoOn(Run run, Transaction transaction) =>
        transaction is { IsLive: true, IsCancelled: false, Server.Status: < 200, Options.ForbidsFailover: false }
        && transaction.Now < transaction.ExpiresAt
        && transaction.Branches.Length < run.Settings.MaxBranches
        && !transaction.Branches.ToArray().Any(branch => branch.Status >= 600);

    // It is the request as it was sent, with what its branch route did, under a new Via.
    private static Branch AddBranch(Run run, Transaction transaction, Branch failed, in Hop hop)
    {
        var sent = new Message();
        sent.Load(failed.Request);
        Extent via = sent.Headers[sent.IndexOf(HeaderKind.Via)].Line;
        Branch branch = transaction.AddBranch();
        MessageWriter writer = run.Worker.Writer;
        writer.Clear();
        writer.Write(sent.Bytes[..via.Start]);
        OwnVia.Write(run, hop.Socket!, transaction.WriteBranchId(branch.Index, stackalloc byte[BranchId.Length]), writer);
        writer.Write(sent.Bytes[via.End..]);
        branch.Prepare(hop, failed.Target, writer.Written, transaction.Pool);
        (branch.OnReply, branch.OnFailure, branch.OnBranchFailure) =
            (failed.OnReply, failed.OnFailure, failed.OnBranchFailure);
        run.Target = failed.Target.CopyTo(run.Arena);
        return branch;
    }
}
