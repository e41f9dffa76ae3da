namespace Tandem.Proxy.Transactions;

/// <summary>Acts on a transaction of any call, on its own worker and in its call's turn.</summary>
internal static class TransactionFinder
{
    /// <summary>Gets a run that has the transaction's request.</summary>
    public delegate ValueTask Act(Run run, Transaction transaction);

    /// <summary>False if there is no such transaction that <paramref name="fits"/>.</summary>
    public static ValueTask<bool> ActAsync(Worker from, TransactionId id, Predicate<Transaction> fits, Act act) =>
        id.Worker < from.Server.Workers.Count
            ? OnWorkerAsync(from, from.Server.Workers[id.Worker], table => table.Find(id), fits, act)
            : new(false);

    /// <summary>The same for the first with that Call-ID and CSeq.</summary>
    public static async ValueTask<bool> ActAsync(
        Worker from, Text callId, long cseq, Predicate<Transaction> fits, Act act)
    {
        Server server = from.Server;
        ulong sequence = RequestKey.SequenceOf(from.Gate.KeyOf(callId.Span), cseq);
        Worker likely = server.WorkerOfCall(callId.Span);

        // A local request stays on the worker that made it.
        foreach (Worker owner in server.Workers.OrderBy(worker => worker != likely))
        {
            if (await OnWorkerAsync(from, owner, table => Oldest(table.First(sequence), fits), fits, act))
            {
                return true;
            }
        }

        return false;
    }

    private static Transaction? Oldest(Transaction? newest, Predicate<Transaction> fits)
    {
        Transaction? oldest = null;
        for (; newest is not null; newest = newest.Sibling)
        {
            oldest = fits(newest) ? newest : oldest;
        }

        return oldest;
    }

    private static ValueTask<bool> OnWorkerAsync(
        Worker from, Worker owner, Func<TransactionTable, Transaction?> find, Predicate<Transaction> fits, Act act)
    {
        bool Start()
        {
            if (find(owner.Transactions) is not { } found || !fits(found))
            {
                return false;
            }

            // The caller does not wait for its turn, since the caller may be the run that the call waits for.
            TransactionId id = found.Id;
            owner.Gate.Enter(found.CallKey, () =>
            {
                if (owner.Transactions.Find(id) is { } transaction && fits(transaction))
                {
                    Run run = transaction.LendRequest().Run;
                    owner.Complete(run, act(run, transaction));
                }
            });
            return true;
        }

        return owner == from ? new(Start()) : new(owner.InvokeAsync(() => new ValueTask<bool>(Start())));
    }
}
