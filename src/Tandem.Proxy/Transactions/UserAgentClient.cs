using Tandem.Script.Runtime;

namespace Tandem.Proxy.Transactions;

/// <summary>Sends the requests that the server makes itself, each in a transaction whose replies end here.</summary>
internal static class UserAgentClient
{
    /// <summary>Comes back once the request is sent, with a task for its final reply; or with why it was not.</summary>
    public static async ValueTask<Parsed<Task<LocalOutcome>>> SendAsync(
        this TransactionLayer layer, Worker worker, LocalRequest request)
    {
        using var lease = new RunLease(worker.BeginEvent(layer.Program));
        Run run = lease.Run;
        Text firstHop = request.NextHop.IsEmpty ? request.Uri : request.NextHop;
        Hop hop = await Hop.ResolveAsync(run, firstHop, request.Socket);
        run.Socket = hop.Socket ?? run.Socket;
        if (Load(run, request) is { } fault)
        {
            return new Refusal(fault);
        }

        if (hop.Error != ForwardError.None || Open(run, layer) is not { } transaction)
        {
            return Refuse(hop, otherwise: ForwardError.OutOfRoom);
        }

        if (request.Timeout > TimeSpan.Zero)
        {
            transaction.Options.FinalTimeout = (int)request.Timeout.TotalMilliseconds;
        }

        if (request.InviteTimeout > TimeSpan.Zero)
        {
            transaction.Options.InviteTimeout = (int)request.InviteTimeout.TotalMilliseconds;
        }

        Task<LocalOutcome> outcome = transaction.Outcome!.Task;
        if (layer.LocalRequestRoute is { } route && !request.IsNested)
        {
            run.Outgoing = hop;
            bool isDropped = await run.RunRouteAsync(route, RouteKind.Local) == RouteEnd.Dropped;
            hop = isDropped
                ? Hop.Failed(ForwardError.Dropped)
                : await Hop.ResolveAsync(run, run.Target.NextHop, run.Target.Socket);
        }

        if (hop.Error != ForwardError.None || !Send(run, transaction, hop))
        {
            transaction.End();
            return Refuse(hop, otherwise: ForwardError.Send);
        }

        return outcome;
    }

    private static Refusal Refuse(in Hop hop, ForwardError otherwise)
    {
        ForwardError error = hop.Error == ForwardError.None ? otherwise : hop.Error;
        return new Refusal(error.ToReply("TM").Reason.ToString());
    }

    private static string? Load(Run run, LocalRequest request)
    {
        var via = new MessageWriter(128);
        OwnVia.Write(run, run.Socket, Via.MagicCookie, via);
        MessageWriter writer = run.Worker.Writer;
        writer.Clear();
        if (request.Write(run, via.Written, writer) is { } fault)
        {
            return fault;
        }

        run.Source = run.Socket.Local;
        run.Target.DestinationUri = request.NextHop;
        run.Target.Socket = request.Socket;
        return run.ReplaceMessage(writer.Written) is var error and not ParseError.None ? error.Describe() : null;
    }

    private static Transaction? Open(Run run, TransactionLayer layer)
    {
        if (!RequestKey.TryRead(run, layer.Settings, out RequestKey key)
            || run.Worker.Transactions.Add(layer, key, run.Message.Method, isInCall: true) is not { } transaction)
        {
            return null;
        }

        layer.Adopt(run, transaction);
        layer.Counters.Local.Add(run.Worker);
        transaction.Outcome =
            new TaskCompletionSource<LocalOutcome>(TaskCreationOptions.RunContinuationsAsynchronously);
        transaction.AbsorbsReplies = true;
        return transaction;
    }

    private static bool Send(Run run, Transaction transaction, Hop hop)
    {
        // The Via so far only stood in for the one of each branch.
        run.Edits.Remove(run.Message.Headers[0].Line);
        transaction.Request.SaveEdits(run, transaction.Pool);
        transaction.TakeFlags(run);
        run.Outgoing = hop;
        if (!Outbound.WriteRequest(run, transaction.WriteBranchId(0, stackalloc byte[BranchId.Length])))
        {
            return false;
        }

        Branch branch = transaction.AddBranch();
        branch.OnFailure = transaction.Settings.LocalRequestsFailOver ? branch.OnFailure : null;
        branch.Prepare(run.Outgoing, run.Target, run.Worker.Writer.Written, transaction.Pool);
        if (transaction.Method == SipMethod.Ack)
        {
            transaction.End();
        }
        else
        {
            TransactionTimers.Restart(transaction, branch);
            branch.StartRetransmitting(transaction.Now, transaction.T1);
        }

        return transaction.Send(branch.Hop, branch.Request);
    }
}
