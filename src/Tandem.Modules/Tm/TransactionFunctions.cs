using Tandem.Proxy.Transactions;

namespace Tandem.Modules.Tm;

/// <summary>Makes, finds, answers and ends transactions.</summary>
[Module("tm")]
[Refused(MemberKind.Function, "no module stores transactions for later branches", "t_cell_append_branches")]
internal sealed class TransactionFunctions(TransactionLayer layer)
{
    /// <summary>The code of <c>t_reply</c> when its own is not one.</summary>
    [Parameter("default_code", Min = 400, Max = 699, Runtime = true)]
    public int DefaultCode { get; set; } = 500;

    /// <summary>The reason phrase of <c>t_reply</c> when its own is null.</summary>
    [Parameter("default_reason", Runtime = true)]
    public Text DefaultReason { get; set; } = Text.From("Server Internal Error");

    /// <summary>Makes the request's transaction. A retransmission is absorbed, which ends the script.</summary>
    [Function("t_newtran", Routes.Request)]
    public int Create(Run run)
    {
        if (run.Transaction is not null)
        {
            run.Error("the request already has a transaction");
            return (int)ForwardError.Script;
        }

        if (layer.Absorb(run))
        {
            return 0;
        }

        // The ACK of a 2xx is no transaction.
        return run.Message.Method == SipMethod.Ack || layer.Create(run) is not null ? 1 : (int)run.LastError;
    }

    /// <summary>Answers through the request's transaction, which repeats the reply as needed.</summary>
    [Function("t_reply", Routes.Request | Routes.Failure | Routes.Reply)]
    public bool Reply(Run run, [SerName] Value code, [SerName] Value reason)
    {
        if (run.Message.Method == SipMethod.Ack || layer.Current(run) is not { } transaction)
        {
            run.Error("there is no transaction to answer; call t_newtran() first, or use t_send_reply()");
            return false;
        }

        int status = code.TryGetNumber(out long number) && number is >= 100 and <= 699 ? (int)number : DefaultCode;
        return transaction.Server.Reply(
            run, status, reason.IsNull ? DefaultReason.Span : reason.ToText(run.Arena).Span);
    }

    /// <summary>As <c>t_reply</c>, with the reply that stands for the last failure to forward.</summary>
    [Function("t_reply_error", Routes.Request | Routes.Failure | Routes.Reply)]
    public bool ReplyWithError(Run run)
    {
        (int code, Text reason) = run.LastError.ToReply("TM");
        return Reply(run, code, reason);
    }

    /// <summary>As <c>t_reply</c>, and makes the transaction if there is none.</summary>
    [Function("t_send_reply", Routes.Request | Routes.Failure | Routes.Reply)]
    public bool CreateAndReply(Run run, Value code, Value reason) =>
        (!run.Message.IsRequest || run.Transaction is not null || Create(run) > 0) && Reply(run, code, reason);

    /// <summary>Whether the message matches a transaction.</summary>
    [Function("t_lookup_request")]
    public bool LookUp(Run run)
    {
        run.Transaction ??= run.Message.Method == SipMethod.Ack
            ? layer.Find(run, SipMethod.Invite)
            : layer.Current(run);
        return run.Transaction is not null;
    }

    /// <summary>Whether the message has a transaction.</summary>
    [Function("t_exists")]
    public bool Exists(Run run) => layer.Current(run) is not null;

    /// <summary>Whether a CANCEL is for a known request. With 1, the CANCEL gets that request's flags.</summary>
    [Function("t_lookup_cancel", Routes.Request)]
    public bool LookUpCancelled(Run run, int copiesFlags = 0)
    {
        Transaction? invite = layer.FindCancelled(run);
        if (invite is not null && copiesFlags != 0)
        {
            run.Flags = invite.Flags;
        }

        return invite is not null;
    }

    /// <summary>
    /// Ends the script for a retransmission or an ACK that ends here. True for a known CANCEL or reply.
    /// </summary>
    [Function("t_check_trans")]
    public int Check(Run run)
    {
        if (run.Kind != RouteKind.Request)
        {
            return layer.Current(run) is null ? -1 : 1;
        }

        if (run.Message.Method == SipMethod.Cancel)
        {
            return layer.FindCancelled(run) is null ? -1 : 1;
        }

        // As in Kamailio, a request that has made its transaction looks like its own retransmission.
        if (run.State<TransactionContext>().IsOwner)
        {
            run.Transaction!.Server.Resend();
            return 0;
        }

        if (layer.Absorb(run))
        {
            return 0;
        }

        bool isWatchedAck = run.Message.Method == SipMethod.Ack && layer.Events.WatchesAcks;
        return isWatchedAck && Acknowledgements.FindAnswered(run, layer) is not null ? 1 : -1;
    }

    /// <summary>Sends the transaction's last reply again.</summary>
    [Function("t_retransmit_reply", Routes.Request)]
    public bool ResendReply(Run run) =>
        run.Message.Method != SipMethod.Ack && layer.Current(run)?.Server.Resend() == true;

    /// <summary>Gives the transaction up; it only absorbs stray copies from now on.</summary>
    [Function("t_release", Routes.Request)]
    public void Release(Run run)
    {
        run.Transaction = layer.Current(run);
        if (run.Transaction is { } transaction)
        {
            run.State<TransactionContext>().UnansweredError = ForwardError.None;
            transaction.Settle();
            transaction.Wait();
        }
    }

    /// <summary>Makes the edits so far the only ones that failure routes start from.</summary>
    [Function("t_save_lumps", Routes.Request)]
    public static int SaveEdits(Run run)
    {
        if (!run.State<TransactionContext>().IsOwner)
        {
            return run.Fail("the request has no transaction; call t_newtran() first");
        }

        if (run.Transaction is { Request.HasEdits: false } transaction)
        {
            transaction.Request.SaveEdits(run, transaction.Pool);
        }

        return 1;
    }

    /// <summary>In a failure route, which replies a new branch makes void: a(ll), l(ast round) or n(one).</summary>
    [Function("t_drop_replies", Routes.Failure)]
    public static void DropEarlierReplies(Run run, Text mode = default) =>
        run.State<TransactionContext>().DropReplies = mode.Span switch
        {
            [(byte)'n', ..] => DropReplies.None,
            [(byte)'l', ..] => DropReplies.Last,
            _ => DropReplies.All,
        };

    /// <summary>Ends this worker's transactions that have outlived their lifetime.</summary>
    [Function("t_clean")]
    public static void Clean(Run run) => EndExpired(run.Worker);

    /// <summary>Sends a request of the server's own, whose replies end here.</summary>
    [Function("t_uac_send")]
    public async ValueTask<int> SendRequest(
        Run run, Text method, Text uri, Text nextHop, Text socket, Text headers, Text body)
    {
        if (!HeaderGuard.Admits(run, headers))
        {
            return -1;
        }

        if (!LocalRequests.TryFindSocket(run.Program, socket, out ListenSocket? from))
        {
            return run.Fail($"the server does not listen on `{socket}`");
        }

        var request = new LocalRequest(method, uri, headers)
        {
            NextHop = nextHop,
            Socket = from,
            Body = body,
            IsNested = run.Kind == RouteKind.Local,
        };
        return (await layer.SendAsync(run.Worker, request)).Refusal is { } refusal ? run.Fail(refusal.Message) : 1;
    }

    internal static void EndExpired(Worker worker)
    {
        foreach (Transaction transaction in worker.Transactions.All.Where(IsOverdue).ToArray())
        {
            transaction.Hold();
            transaction.Server.Abandon(408);
            transaction.Release();
        }
    }

    private static bool IsOverdue(Transaction transaction) =>
        transaction is { IsWaiting: false, Server.Status: < 200 } && transaction.Now > transaction.ExpiresAt;
}
