using Tandem.Proxy.Rpc;
using Tandem.Proxy.Transactions;

namespace Tandem.Modules.Tm;

/// <summary>Management commands that show transactions and act on them.</summary>
[Module("tm")]
internal sealed class TransactionCommands(TransactionLayer layer)
{
    /// <summary>Counts transactions and their replies.</summary>
    [Rpc("tm.stats")]
    public RpcValue Count()
    {
        TransactionCounters counters = layer.Counters;
        var answer = new RpcStruct
        {
            { "current", counters.Current },
            { "waiting", counters.Waiting.Value },
            { "total", counters.Total },
            { "total_local", counters.Local.Value },
            { "rpl_received", counters.RepliesReceived.Value },
            { "rpl_generated", counters.RepliesGenerated.Value },
            { "rpl_sent", counters.RepliesSent.Value },
        };
        for (int first = 6; first >= 2; first--)
        {
            answer.Add($"{first}xx", counters.Completed(first));
        }

        answer.Add("created", counters.Total);
        answer.Add("freed", counters.Freed.Value);

        // Kamailio counts here what it could not free at once, which cannot happen to a worker's own.
        answer.Add("delayed_free", 0);
        return answer;
    }

    /// <summary>Refused, as by a Kamailio that was built without hash statistics.</summary>
    [Rpc("tm.hash_stats")]
    public static RpcValue DescribeTable() =>
        throw new RpcException(500, "tm.hash_stats is not supported: there is no table of fixed size; see tm.stats");

    /// <summary>Lists the transactions.</summary>
    [Rpc("tm.list")]
    public static async ValueTask<RpcValue> List(RpcCall call)
    {
        var list = new RpcArray();
        foreach (Worker worker in call.Program.Server.Workers)
        {
            ValueTask<RpcValue[]> DescribeAll() => new([.. worker.Transactions.All.Select(Describe)]);
            list.Items.AddRange(await worker.InvokeAsync(DescribeAll));
        }

        return list;
    }

    /// <summary>Ends the transactions that have outlived their lifetime.</summary>
    [Rpc("tm.clean")]
    public static async ValueTask<RpcValue> Clean(RpcCall call)
    {
        foreach (Worker worker in call.Program.Server.Workers)
        {
            await worker.InvokeAsync(() =>
            {
                TransactionFunctions.EndExpired(worker);
                return new ValueTask<bool>(true);
            });
        }

        return RpcValue.None;
    }

    /// <summary>Cancels the pending branches of an INVITE.</summary>
    [Rpc("tm.cancel")]
    public static async ValueTask<RpcValue> Cancel(RpcCall call, string callId, long cseq)
    {
        static ValueTask CancelBranches(Run run, Transaction transaction)
        {
            Cancellation.CancelPending(transaction, cause: 0);
            return default;
        }

        Text id = Text.From(callId);
        return await TransactionFinder.ActAsync(call.Worker, id, cseq, found => found.IsInvite, CancelBranches)
            ? "branches remaining (waiting for timeout)"
            : throw new RpcException(400, "Transaction not found");
    }

    /// <summary>Answers the transaction <c>index:label</c>.</summary>
    [Rpc("tm.reply")]
    public static async ValueTask<RpcValue> Reply(
        RpcCall call, int code, string reason, string id, string tag, string headers, string body = "")
    {
        TransactionId wanted = ParseId(id);
        TransactionFinder.Act reply = Replier(code, reason, tag, headers, body);
        return await TransactionFinder.ActAsync(call.Worker, wanted, IsOpen, reply)
            ? RpcValue.None
            : throw new RpcException(481, "No such transaction");
    }

    /// <summary>Answers the transaction with a Call-ID and CSeq.</summary>
    [Rpc("tm.reply_callid")]
    public static async ValueTask<RpcValue> ReplyToCall(
        RpcCall call, int code, string reason, string callId, long cseq, string tag, string headers, string body = "")
    {
        TransactionFinder.Act reply = Replier(code, reason, tag, headers, body);
        return await TransactionFinder.ActAsync(call.Worker, Text.From(callId), cseq, IsOpen, reply)
            ? RpcValue.None
            : throw new RpcException(404, "Transaction not found");
    }

    /// <summary>Sends again the last reply of the transaction <c>index:label</c>.</summary>
    [Rpc("tm.retransmit_reply")]
    public static async ValueTask<RpcValue> Resend(RpcCall call, string id) =>
        await TransactionFinder.ActAsync(call.Worker, ParseId(id), found => !found.IsLocal, ResendReply)
            ? RpcValue.None
            : throw new RpcException(481, "No such transaction");

    /// <summary>Sends again the last reply of the transaction with a Call-ID and CSeq.</summary>
    [Rpc("tm.retransmit_reply_callid")]
    public static async ValueTask<RpcValue> ResendToCall(RpcCall call, string callId, long cseq) =>
        await TransactionFinder.ActAsync(call.Worker, Text.From(callId), cseq, found => !found.IsLocal, ResendReply)
            ? RpcValue.None
            : throw new RpcException(404, "Transaction not found");

    private static ValueTask ResendReply(Run run, Transaction transaction)
    {
        transaction.Server.Resend();
        return default;
    }

    private static TransactionId ParseId(string id) =>
        id.Split(':') is [var first, var second]
        && uint.TryParse(first, out uint index)
        && uint.TryParse(second, out uint label)
            ? new TransactionId(index, label)
            : throw new RpcException(400, $"`{id}` is not a transaction's index:label");

    private static bool IsOpen(Transaction transaction) => transaction is { IsLocal: false, Server.Status: < 200 };

    private static TransactionFinder.Act Replier(int code, string reason, string tag, string headers, string body)
    {
        if (code is < 100 or > 699 || (reason + tag).AsSpan().ContainsAny('\r', '\n'))
        {
            throw new RpcException(400, "the code must be from 100 to 699, and the reason and tag one line each");
        }

        Text lines = LocalRequests.OrNone(headers.TrimEnd('\r', '\n'));
        return (run, transaction) =>
        {
            if (!lines.IsEmpty)
            {
                run.ReplyHeaders.WriteLine(lines.Span);
            }

            run.ReplyBody = Text.From(body);
            transaction.Server.Reply(run, code, Text.From(reason).Span, LocalRequests.OrNone(tag).Span);
            return default;
        };
    }

    private static RpcValue Describe(Transaction transaction)
    {
        var request = new Message();
        request.Load(transaction.Request.Bytes);
        Text Line(HeaderKind kind) =>
            new(request[request.Headers[request.IndexOf(kind)].Line].ToArray(), Origin.Message);

        request.TryGetCSeq(out CSeq cseq);
        return new RpcStruct
        {
            { "tindex", transaction.Id.Index },
            { "tlabel", transaction.Id.Label },
            { "method", new Text(request[request.MethodName].ToArray(), Origin.Message) },
            { "from", Line(HeaderKind.From) },
            { "to", Line(HeaderKind.To) },
            { "callid", Line(HeaderKind.CallId) },
            { "cseq", $"CSeq: {cseq.Number}" },
            { "uas_request", transaction.IsLocal ? "no" : "yes" },
            { "outgoings", transaction.Branches.Length },
            { "lifetime", Math.Max(0, transaction.ExpiresAt - transaction.Now) / 1000 },
        };
    }
}
