namespace Tandem.Proxy.Transactions;

/// <summary>What <c>tm.stats</c> and the statistics of <c>tmx</c> are made of.</summary>
internal sealed class TransactionCounters(Statistics statistics)
{
    private readonly Counter[] _byClass =
        [.. "23456".Select(first => statistics.Declare("tm", $"{first}xx", "Transactions by final reply"))];

    public Counter Received { get; } = statistics.Declare("tm", "received", "Transactions of received requests");

    public Counter Local { get; } = statistics.Declare("tm", "local", "Transactions of local requests");

    public Counter Waiting { get; } = statistics.Declare("tm", "waiting", "Transactions that only absorb stray copies");

    public Counter Freed { get; } = statistics.Declare("tm", "freed", "Transactions that have ended");

    public Counter RepliesReceived { get; } = statistics.Declare("tm", "replies_received", "Replies to branches");

    public Counter RepliesGenerated { get; } = statistics.Declare("tm", "replies_generated", "Stateful local replies");

    public Counter RepliesSent { get; } = statistics.Declare("tm", "replies_sent", "Replies sent upstream");

    public long Total => Received.Value + Local.Value;

    public long Current => Total - Freed.Value;

    /// <summary>Those that do more than absorb stray copies.</summary>
    public long Active => Math.Max(0, Current - Waiting.Value);

    /// <param name="first">The first digit of a final code.</param>
    public long Completed(int first) => _byClass[first - 2].Value;

    /// <param name="finalCode">0 unless the reply is its transaction's first final one.</param>
    public void CountReply(Worker worker, int finalCode, bool isSent)
    {
        if (finalCode != 0)
        {
            _byClass[Math.Min(finalCode / 100, 6) - 2].Add(worker);
        }

        RepliesSent.Add(worker, isSent ? 1 : 0);
    }
}
