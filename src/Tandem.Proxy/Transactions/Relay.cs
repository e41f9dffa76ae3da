using System.Runtime.CompilerServices;

namespace Tandem.Proxy.Transactions;

/// <summary>Forwards a request statefully. The results are script return codes: 0 ends the script.</summary>
internal static class Relay
{
    // Kamailio's return code for a failure that the script has asked to answer itself.
    private const int LeftUnanswered = -4;

    public static ValueTask<int> RelayAsync(this TransactionLayer layer, Run run, RelayOrder order = default)
    {
        if (!run.Message.IsRequest || run.Kind is RouteKind.Branch or RouteKind.OnSend or RouteKind.Local)
        {
            return new(run.Fail("a request can be relayed only from a request or failure route"));
        }

        if (layer.Absorb(run))
        {
            return new(0);
        }

        if (run.Message.Method == SipMethod.Ack)
        {
            return ForwardAckAsync(layer, run, order);
        }

        Transaction? cancelled = layer.FindCancelled(run);
        if (run.Message.Method == SipMethod.Cancel && cancelled is null && layer.Settings.UnmatchedCancel != 0)
        {
            return layer.Settings.UnmatchedCancel == 1 ? ForwardStatelesslyAsync(run, order) : new(0);
        }

        if (layer.Own(run) is not { } transaction)
        {
            return new((int)run.LastError);
        }

        return cancelled is null ? ForwardAsync(run, transaction, order) : CancelAsync(run, transaction, cancelled);
    }

    /// <summary>The transaction of the run's request, which is made if need be. Call after <c>Absorb</c>.</summary>
    public static Transaction? Own(this TransactionLayer layer, Run run) =>
        run.State<TransactionContext>().IsOwner ? run.Transaction : layer.Create(run);

    /// <summary>Sends <c>100 Trying</c> for an INVITE that has had no reply, unless that is switched off.</summary>
    public static void SendTrying(Run run, Transaction transaction)
    {
        if (transaction is { IsInvite: true, Server.Status: 0 }
            && (transaction.Options.SendsTrying ?? transaction.Settings.SendsTrying))
        {
            transaction.Server.Reply(run, 100, transaction.Settings.TryingReason.Span);
        }
    }

    /// <summary>Answers with the reply that stands for an error.</summary>
    public static void Refuse(Run run, Transaction transaction, ForwardError error)
    {
        (int code, Text reason) = error.ToReply("TM");
        transaction.Server.Reply(run, code, reason.Span);
    }

    [AsyncMethodBuilder(typeof(RunTaskBuilder<>))]
    private static async ValueTask<int> ForwardAsync(Run run, Transaction transaction, RelayOrder order)
    {
        if (run.Kind == RouteKind.Request && !order.IsReplica)
        {
            SendTrying(run, transaction);
        }

        if (run.Kind == RouteKind.Request)
        {
            transaction.TakeExtendedFlags(run);
            transaction.Server.ObeyMarks(run);
        }

        transaction.AbsorbsReplies |= order.IsReplica;
        transaction.Settings.ReadTimerAvps(run, ref transaction.Options);

        // A CANCEL can overtake its INVITE.
        transaction.IsCancelled |= transaction is { IsInvite: true, Sibling: not null }
            && run.Worker.Transactions.Find(transaction.Key, SipMethod.Cancel) is not null;
        ForwardError error = transaction.IsCancelled
            ? ForwardError.Cancelled
            : await Forking.ForkAsync(run, transaction, order);
        TransactionContext context = run.State<TransactionContext>();
        context.UnansweredError = transaction.Options.HidesErrors ? ForwardError.None : error;
        if (error == ForwardError.None)
        {
            return 1;
        }

        if (!transaction.Settings.DelaysErrorReply && context.UnansweredError != ForwardError.None
            && run.Kind == RouteKind.Request && !transaction.HasPendingBranch)
        {
            Refuse(run, transaction, error);
            return 0;
        }

        if (transaction.Options.HidesErrors && run.Kind == RouteKind.Request)
        {
            run.LastError = error;
            return LeftUnanswered;
        }

        run.LastError = ForwardError.Unspecified;
        return run.Kind != RouteKind.Request || error is ForwardError.Send or ForwardError.Cancelled ? -1 : (int)error;
    }

    private static async ValueTask<int> CancelAsync(Run run, Transaction cancel, Transaction invite)
    {
        if (cancel.Server.Status < 200)
        {
            await Cancellation.ObeyAsync(run, cancel, invite);
        }

        return 1;
    }

    private static ValueTask<int> ForwardAckAsync(TransactionLayer layer, Run run, RelayOrder order)
    {
        if (layer.Events.WatchesAcks && Acknowledgements.FindAnswered(run, layer) is { } invite)
        {
            layer.Events.RaiseAcknowledged(run, invite);
        }

        return ForwardStatelesslyAsync(run, order);
    }

    [AsyncMethodBuilder(typeof(RunTaskBuilder<>))]
    private static async ValueTask<int> ForwardStatelesslyAsync(Run run, RelayOrder order) =>
        await StatelessProxy.ForwardAsync(run, await order.ResolveAsync(run)) ? 1 : (int)run.LastError;
}
