namespace Tandem.Proxy.Transactions;

internal sealed class Transaction
{
    private int _holds;

    public TransactionId Id { get; set; }

    public ulong CallKey { get; set; }

    public AttributeSet? Attributes { get; set; }

    public ServerTransaction Server { get; } = new();

    public void Hold() => _holds++;

    public void Release() => _holds--;
}

internal sealed class ServerTransaction
{
    public int Status { get; private set; }

    public bool Reply(Run run, int code, ReadOnlySpan<byte> reason)
    {
        Status = code;
        return StatelessReply.Send(run, code, reason);
    }
}

internal sealed class TransactionTable
{
    private readonly List<Transaction> _slots = [];

    public Transaction? Find(TransactionId id) => _slots.Find(transaction => transaction.Id == id);
}
