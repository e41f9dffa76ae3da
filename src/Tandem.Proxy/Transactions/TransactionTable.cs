namespace Tandem.Proxy.Transactions;

/// <summary>
/// One worker's transactions: by slot for replies, and by key for requests. Their objects are used again.
/// </summary>
internal sealed class TransactionTable(Worker worker)
{
    /// <summary>With this many on a worker, new calls get 503; calls in progress may use a quarter more.</summary>
    public const int MaxTransactions = 800_000;

    /// <summary>The same for the bytes of their messages.</summary>
    public const long MaxBytes = 2L * 1024 * 1024 * 1024;

    /// <summary>The most that may share a Call-ID and CSeq, as the legs of a spiral or a fork do.</summary>
    public const int MaxPerSequence = 128;

    private readonly List<Transaction> _slots = [];
    private readonly Stack<Transaction> _free = new();
    private readonly SequenceIndex<Transaction> _bySequence = new();

    public BlockPool Pool { get; } = new();

    public int Count => _slots.Count - _free.Count;

    public IEnumerable<Transaction> All => _slots.Where(transaction => transaction.IsLive);

    public Transaction? Find(TransactionId id) =>
        id.Slot < _slots.Count && _slots[id.Slot].Fetch() is { IsLive: true } found && found.Id == id ? found : null;

    /// <summary>
    /// The newest with that Call-ID and CSeq; the others follow by <see cref="Transaction.Sibling"/>.
    /// </summary>
    public Transaction? First(ulong sequence) => _bySequence.Find(sequence)?.Fetch();

    /// <summary>
    /// The transaction of this very request, or with another method, of the INVITE that it belongs to.
    /// </summary>
    public Transaction? Find(RequestKey key, SipMethod method)
    {
        for (Transaction? candidate = First(key.Sequence); candidate is not null; candidate = candidate.Sibling)
        {
            if (candidate.Key.Sender == key.Sender && candidate.Method == method && !candidate.IsLocal)
            {
                return candidate;
            }
        }

        return null;
    }

    /// <summary>Null if there is no room.</summary>
    /// <param name="isInCall">Whether it belongs to a call in progress, for which some room is kept.</param>
    public Transaction? Add(TransactionLayer layer, RequestKey key, SipMethod method, bool isInCall)
    {
        int quarters = isInCall ? 5 : 4;
        Transaction? first = First(key.Sequence);
        if (Count >= MaxTransactions / 4 * quarters || Pool.BytesInUse >= MaxBytes / 4 * quarters || IsCrowded(first))
        {
            return null;
        }

        if (!_free.TryPop(out Transaction? transaction))
        {
            transaction = new Transaction(worker, _slots.Count);
            _slots.Add(transaction);
        }

        transaction.Open(layer, key, method);
        transaction.Sibling = first;
        _bySequence.Put(key.Sequence, transaction);
        return transaction;
    }

    /// <summary>Makes it unfindable by requests.</summary>
    public void Unlink(Transaction transaction)
    {
        ulong sequence = transaction.Key.Sequence;
        Transaction? first = _bySequence.Find(sequence);
        if (first == transaction)
        {
            first = transaction.Sibling;
        }

        for (Transaction? before = first; before is not null; before = before.Sibling)
        {
            before.Sibling = before.Sibling == transaction ? transaction.Sibling : before.Sibling;
        }

        if (first is null)
        {
            _bySequence.Remove(sequence);
        }
        else
        {
            _bySequence.Put(sequence, first);
        }

        transaction.Sibling = null;
    }

    public void Recycle(Transaction transaction) => _free.Push(transaction);

    private static bool IsCrowded(Transaction? first)
    {
        int count = 0;
        for (; first is not null; first = first.Sibling)
        {
            count++;
        }

        return count >= MaxPerSequence;
    }
}
