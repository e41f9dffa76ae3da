using Tandem.Script.Runtime;

namespace Tandem.Proxy.Transactions;

/// <summary>One destination of a transaction's request: a client transaction (RFC 3261 17.1).</summary>
internal sealed class Branch(int index)
{
    private Block _request;
    private Block _targetTexts;
    private Block _cancel;
    private Target _target;
    private Retransmission _requestTimer;
    private Retransmission _cancelTimer;

    public int Index => index;

    public Hop Hop { get; private set; }

    /// <summary>Its texts are valid only while the transaction lives.</summary>
    public ref Target Target => ref _target;

    /// <summary>As it was sent. Empty for the branch that stands for a suspension.</summary>
    public ReadOnlySpan<byte> Request => _request.Bytes;

    /// <summary>The last code that it got, or that was made up for it; 0 before any.</summary>
    public int Status { get; set; }

    public bool IsPending => Status < 200;

    /// <summary>Whether a reply came before the one that is being handled.</summary>
    public bool HasReplied { get; set; }

    /// <summary>
    /// The callee has sent a final reply, though that may not yet, or never, count in <see cref="Status"/>.
    /// </summary>
    public bool HasFinalReply { get; set; }

    public bool HasTimedOut { get; set; }

    /// <summary>Its reply no longer competes to be passed upstream.</summary>
    public bool IsDiscarded { get; set; }

    /// <summary>Set once it is to be cancelled, though the CANCEL may have to wait for a provisional reply.</summary>
    public bool IsCancelled { get; set; }

    public bool HasSentCancel => !_cancel.IsEmpty;

    /// <summary>Whole header lines for its CANCEL.</summary>
    public byte[]? CancelReason { get; set; }

    /// <summary>Its failure, or a suspended reply. Null or empty if the code was made up.</summary>
    public SavedMessage? Reply { get; set; }

    public bool HasSavedReply => Reply is { IsEmpty: false };

    public long TimesOutAt { get; set; } = Retransmission.Never;

    public Route? OnReply { get; set; }

    public Route? OnFailure { get; set; }

    public Route? OnBranchFailure { get; set; }

    public long NextDueAt => Math.Min(TimesOutAt, Math.Min(_requestTimer.DueAt, _cancelTimer.DueAt));

    public void Prepare(in Hop hop, in Target target, ReadOnlySpan<byte> request, BlockPool pool)
    {
        Hop = hop;
        _request = pool.Copy(request);
        _targetTexts = pool.Copy(default, target.StoredLength);
        target.CopyTo(ref _target, _targetTexts.Array!, 0);
    }

    public void StartRetransmitting(long now, int t1) => _requestTimer.Start(now, Hop.IsReliable ? 0 : t1);

    public void StopRetransmitting() => _requestTimer.Stop();

    public void SlowRetransmitting(int interval) => _requestTimer.SlowTo(interval);

    public void StopTimers()
    {
        _requestTimer.Stop();
        TimesOutAt = Retransmission.Never;
    }

    public void SendCancel(Transaction transaction, ReadOnlySpan<byte> cancel)
    {
        _cancel = transaction.Pool.Copy(cancel);
        _cancelTimer.Start(transaction.Now, Hop.IsReliable ? 0 : transaction.T1);
        ResendCancel(transaction);
    }

    public void ResendCancel(Transaction transaction) => transaction.Send(Hop, _cancel.Bytes);

    public void StopCancelling() => _cancelTimer.Stop();

    public void Retransmit(Transaction transaction)
    {
        if (_requestTimer.TryAdvance(transaction.Now, transaction.T2))
        {
            transaction.Send(Hop, Request);
        }

        if (_cancelTimer.TryAdvance(transaction.Now, transaction.T2))
        {
            ResendCancel(transaction);
        }
    }

    /// <summary>Gives back the request, once nothing more can be cut from it.</summary>
    public void Shrink(BlockPool pool) => pool.Return(ref _request);

    public void Clear(BlockPool pool)
    {
        pool.Return(ref _request);
        pool.Return(ref _targetTexts);
        pool.Return(ref _cancel);
        Reply?.Clear(pool);
        StopTimers();
        StopCancelling();
        _target.Clear();
        Hop = default;
        Status = 0;
        HasReplied = HasFinalReply = HasTimedOut = IsDiscarded = IsCancelled = false;
        CancelReason = null;
        OnReply = OnFailure = OnBranchFailure = null;
    }
}
