using Tandem.Proxy.Transactions;

namespace Tandem.Modules.SipTrace;

/// <summary>Traces the messages that follow a request with a <see cref="Watch"/>, in its transaction.</summary>
[Module("siptrace")]
internal sealed class TransactionTracing(RoutingProgram program, TraceSettings settings, Tracer tracer) : Module
{
    /// <summary>Whether the ACK of each reply that was sent without a transaction is traced.</summary>
    [Parameter("trace_sl_acks")]
    public bool TracesStatelessAcks { get; set; } = true;

    // Now, so that topoh has not yet masked what leaves.
    public override void Validate()
    {
        if (!settings.ServesScript)
        {
            return;
        }

        program.Events.RequestIn.AddFirst(OnRequest);
        program.Events.StatelessReplySent += OnStatelessReply;
        if (program.Scope.Modules.Find<TransactionLayer>() is { } layer)
        {
            program.Events.ReplyIn.AddFirst(OnReply);
            program.Events.BytesOut += OnBytesOut;
            layer.Events.Created += OnCreated;
            layer.Events.ReplyOut += OnReplyOut;
        }
    }

    /// <summary>Traces the run's message as it arrived.</summary>
    public bool TraceReceived(Run run, Watch? watch, Text correlation = default) => tracer.Follow(
        run.Worker, settings.Passing(Direction.In, run.Socket, run.Source), run.Message.Bytes, watch, correlation);

    public bool TraceSent(Worker worker, in Hop hop, ReadOnlySpan<byte> bytes, Watch? watch, Text correlation = default) =>
        hop.Socket is { } socket
        && tracer.Follow(worker, settings.Passing(Direction.Out, socket, hop.Destination), bytes, watch, correlation);

    private Watch? WatchOf(AttributeSet? attributes) =>
        settings.IsOn && attributes?.StateIfAny<Watch>() is { CoversTransaction: true } watch ? watch : null;

    private Watch? WatchOf(Worker worker, BranchId? branch) =>
        branch is { } id ? WatchOf(worker.Transactions.Find(id.Transaction)?.Attributes) : null;

    private ValueTask<bool> OnRequest(Run run)
    {
        if (run.Message.Method != SipMethod.Ack || !settings.IsOn)
        {
            return new(true);
        }

        if (TracesStatelessAcks && StatelessReply.IsAckOfOwn(run))
        {
            TraceReceived(run, null);
        }
        else if (program.Transactions?.Find(run, SipMethod.Invite) is { Server.Status: >= 300 } invite
            && WatchOf(invite.Attributes) is { } watch)
        {
            TraceReceived(run, watch);
        }

        return new(true);
    }

    private void OnStatelessReply(Run run, int code, ReadOnlySpan<byte> reply)
    {
        if (settings.IsOn && run.AttributesIfAny?.StateIfAny<Watch>() is { } watch)
        {
            TraceSent(run.Worker, Hop.BackFrom(run), reply, watch);
        }
    }

    private void OnCreated(Run run, Transaction transaction)
    {
        if (transaction.Method == SipMethod.Cancel
            && WatchOf(transaction.Attributes) is null
            && WatchOf(transaction.Layer.FindCancelled(run)?.Attributes) is { } watch)
        {
            run.Attributes.State<Watch>().CopyFrom(watch);
            TraceReceived(run, watch);
        }
    }

    private ReadOnlySpan<byte> OnBytesOut(Worker worker, ListenSocket socket, Endpoint peer, ReadOnlySpan<byte> data)
    {
        if (settings.IsOn && !Steering.IsReply(data) && WatchOf(worker, BranchId.OfRequest(data)) is { } watch)
        {
            TraceSent(worker, new Hop(socket, peer), data, watch);
        }

        return data;
    }

    private ValueTask<bool> OnReply(Run run)
    {
        if (settings.IsOn && WatchOf(run.Worker, BranchId.OfReply(run.Message.Bytes)) is { } watch)
        {
            TraceReceived(run, watch);
        }

        return new(true);
    }

    private void OnReplyOut(Run run, Transaction transaction, int code)
    {
        if (WatchOf(transaction.Attributes) is { } watch && transaction.Server.LastReply is { IsEmpty: false } reply)
        {
            TraceSent(run.Worker, transaction.Server.Hop, reply, watch);
        }
    }
}
