namespace Tandem.Proxy.Transactions;

/// <summary>The side of a transaction that faces the sender of its request (RFC 3261 17.2).</summary>
internal sealed class ServerTransaction(Transaction transaction)
{
    private Block _reply;
    private Retransmission _timer;
    private long _givesUpAt = Retransmission.Never;

    /// <summary>The code of the last reply; 0 before any.</summary>
    public int Status { get; private set; }

    /// <summary>The last reply was made here, and not passed on from a branch.</summary>
    public bool IsOwnReply { get; private set; }

    /// <summary>As in Kamailio, a <c>force_rport()</c> after the transaction was made does not change it.</summary>
    public Hop Hop { get; set; }

    /// <summary>The last reply as it was sent.</summary>
    public ReadOnlySpan<byte> LastReply => _reply.Bytes;

    public long NextDueAt => Math.Min(_timer.DueAt, _givesUpAt);

    /// <summary>Answers the request. A final reply cancels the branches that are pending.</summary>
    /// <param name="run">If it is about the request, the reply has the headers and body that it has added.</param>
    /// <param name="tag">The To tag; empty for the usual one.</param>
    public bool Reply(Run run, int code, ReadOnlySpan<byte> reason, ReadOnlySpan<byte> tag = default)
    {
        if (run.Transaction != transaction || !run.State<TransactionContext>().IsOwner)
        {
            using RunLease request = transaction.LendRequest(run);
            return Reply(request.Run, code, reason, tag);
        }

        if (Status >= 200)
        {
            run.Error($"the reply {code} is not sent: the request was already answered with {Status}");
            return false;
        }

        Span<byte> scratch = stackalloc byte[OwnReply.TagLength];
        ReadOnlySpan<byte> toTag = tag.IsEmpty ? OwnReply.Tag(run, isStateful: true, scratch) : tag;
        var details = (RedirectDetails)transaction.Layer.Settings.RedirectDetails;
        ObeyMarks(run);
        Send(code, OwnReply.Write(run, code, reason, toTag, details), isOwn: true);
        run.Marks |= code >= 200 ? MessageMarks.Answered : MessageMarks.None;
        transaction.Layer.Counters.RepliesGenerated.Add(transaction.Worker);
        transaction.Layer.Events.RaiseReplyOut(run, transaction, code);

        // A reply that only stands in for a branch's failure counts as passed on.
        bool isStandIn = run.Kind == RouteKind.Request && run.State<TransactionContext>().FailedBranch is not null;
        if (transaction.Layer.LocalResponseRoute is { } route && !_reply.IsEmpty && !isStandIn)
        {
            transaction.Worker.RunEvent(transaction.Layer.Program, route, LastReply, transaction.Attach);
        }

        Conclude(code);
        return true;
    }

    /// <summary>Takes on what the run has said about the connection of replies.</summary>
    public void ObeyMarks(Run run) => Hop = Hop with { Use = Hop.Use | Hop.UseForReply(run) };

    /// <summary>Sends a reply and keeps it for retransmissions. <see cref="Conclude"/> must follow.</summary>
    public void Send(int code, ReadOnlySpan<byte> reply, bool isOwn)
    {
        bool isFirstFinal = code >= 200 && Status < 200;
        transaction.Worker.Traffic.CountReply(transaction, code);
        transaction.Pool.Return(ref _reply);
        Status = code;
        IsOwnReply = isOwn;
        transaction.Layer.Counters.CountReply(transaction.Worker, isFirstFinal ? code : 0, !transaction.AbsorbsReplies);
        if (isFirstFinal)
        {
            transaction.Outcome?.TrySetResult(new LocalOutcome(code, []));
        }

        if (isFirstFinal && code < 300 && transaction.StartsCall && !transaction.AbsorbsReplies)
        {
            transaction.Worker.Calls.OnAnswered(transaction);
        }

        if (!transaction.AbsorbsReplies && !reply.IsEmpty)
        {
            _reply = transaction.Pool.Copy(reply);
            Resend();
        }
    }

    /// <summary>Does what follows from a final reply, once modules have seen it.</summary>
    public void Conclude(int code)
    {
        if (code < 200)
        {
            return;
        }

        Cancellation.CancelPending(transaction, cause: code);
        transaction.Settle();

        // RFC 3261 17.2.1: a failure is repeated until its ACK. So is a 2xx of our own, as there is no UAS above.
        if (transaction.IsInvite && !_reply.IsEmpty && (code >= 300 || IsOwnReply) && !transaction.IsWaiting)
        {
            _timer.Start(transaction.Now, Hop.IsReliable && code >= 300 ? 0 : transaction.T1);
            _givesUpAt = transaction.Now + transaction.FinalTimeout;
        }
        else
        {
            transaction.Wait();
        }
    }

    /// <summary>Ends the transaction with a code that nobody is told.</summary>
    public void Abandon(int code)
    {
        // A call that is dropped with a 2xx was not answered.
        transaction.Worker.Traffic.CountReply(transaction, code < 300 ? 0 : code);
        Status = Math.Max(Status, code);
        transaction.Settle();
        transaction.Wait();
    }

    /// <summary>False if there has been no reply.</summary>
    public bool Resend() => !_reply.IsEmpty && transaction.Send(Hop, LastReply);

    public void OnTimer()
    {
        if (transaction.Now >= _givesUpAt)
        {
            transaction.Wait();
        }
        else if (_timer.TryAdvance(transaction.Now, transaction.T2))
        {
            Resend();
        }
    }

    public void StopRetransmitting()
    {
        _timer.Stop();
        _givesUpAt = Retransmission.Never;
    }

    public void Clear()
    {
        transaction.Pool.Return(ref _reply);
        Status = 0;
        IsOwnReply = false;
    }
}
