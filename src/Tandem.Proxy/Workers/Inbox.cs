using Tandem.Proxy.Transactions;

namespace Tandem.Proxy;

/// <summary>Brings each datagram to its call's worker, in its turn, and starts its run.</summary>
internal sealed class Inbox(Worker worker) : IDatagramHandler
{
    /// <summary>The datagrams that may wait for the start-up routes; more are dropped.</summary>
    public const int MaxEarly = 4096;

    private readonly Server _server = worker.Server;
    private List<Action>? _early = [];

    public void OnDatagram(UdpSocket socket, in Endpoint source, ReadOnlySpan<byte> data)
    {
        if (_server.Program is not { } program || program.Sockets.Of(socket) is not { } listener)
        {
            return;
        }

        if (data.Length >= program.Settings.MaxReceivedSize)
        {
            _server.Counters.Oversized.Add(worker);
            Complain(program, source, $"its {data.Length} bytes pass msg_recv_max_size");
            return;
        }

        ReadOnlySpan<byte> filtered = program.Events.FilterIn(worker, listener, source, data);
        if (!filtered.IsEmpty || data.IsEmpty)
        {
            Admit(socket, source, filtered);
        }
    }

    /// <summary>Takes a datagram that has passed <see cref="ProxyEvents.BytesIn"/>.</summary>
    public void Admit(UdpSocket socket, in Endpoint source, ReadOnlySpan<byte> data)
    {
        Worker owner = _server.Workers.Count == 1 ? worker : OwnerOf(data);
        if (owner == worker)
        {
            OnHandOver(socket, source, data);
        }
        else if (!worker.Loop.TryHandOver(owner.Loop, socket, source, data))
        {
            _server.Counters.Overloaded.Add(worker);
        }
    }

    public void OnHandOver(UdpSocket socket, in Endpoint source, ReadOnlySpan<byte> data)
    {
        if (_early is not null)
        {
            HoldBack(_early, socket, source, data.ToArray());
        }
        else if (!worker.Gate.IsIdle && CallKeyOf(data) is var key && worker.Gate.IsClosed(key))
        {
            Queue(key, socket, source, data.ToArray());
        }
        else
        {
            Process(socket, source, data);
        }
    }

    /// <summary>The start-up routes have run.</summary>
    public void Open()
    {
        List<Action> early = _early ?? [];
        _early = null;
        early.ForEach(deliver => deliver());
    }

    private Worker OwnerOf(ReadOnlySpan<byte> data)
    {
        IReadOnlyList<Worker> workers = _server.Workers;
        return Steering.IsReply(data) && BranchId.TryParse(Steering.FindBranch(data), out BranchId branch)
            ? workers[branch.Transaction.Worker % workers.Count]
            : _server.WorkerOfCall(Steering.FindCallId(data));
    }

    // A reply belongs to its transaction's call, even if the script gave the request another Call-ID.
    private ulong CallKeyOf(ReadOnlySpan<byte> data) =>
        TransactionOfReply(data)?.CallKey ?? worker.Gate.KeyOf(Steering.FindCallId(data));

    private Transaction? TransactionOfReply(ReadOnlySpan<byte> data) =>
        Steering.IsReply(data) && BranchId.TryParse(Steering.FindBranch(data), out BranchId branch)
            ? worker.Transactions.Find(branch.Transaction)
            : null;

    // A transaction finishes under the program that began it.
    private RoutingProgram? ProgramFor(ReadOnlySpan<byte> data) =>
        (_server.HasSwapped ? TransactionOfReply(data)?.Layer.Program : null) ?? _server.Program;

    private void HoldBack(List<Action> early, UdpSocket socket, Endpoint source, byte[] data)
    {
        if (early.Count < MaxEarly)
        {
            early.Add(() => OnHandOver(socket, source, data));
        }
        else
        {
            _server.Counters.Overloaded.Add(worker);
        }
    }

    private void Queue(ulong key, UdpSocket socket, Endpoint source, byte[] data)
    {
        if (!worker.Gate.TryQueue(key, data.Length, () => Process(socket, source, data)))
        {
            _server.Counters.Overloaded.Add(worker);
        }
    }

    private void Process(UdpSocket socket, in Endpoint source, ReadOnlySpan<byte> data)
    {
        if (ProgramFor(data) is not { } program || program.Sockets.Of(socket) is not { } listener)
        {
            return;
        }

        Run run = worker.Begin(program);
        if (program.ReceivedRoute is not null)
        {
            worker.Complete(run, MessagePipeline.ScreenAsync(run, listener, source, data.ToArray()));
        }
        else
        {
            worker.Complete(run, Parse(run, listener, source, data));
        }
    }

    /// <summary>Loads a datagram into a run and routes it, or counts it as bad.</summary>
    internal ValueTask Parse(Run run, ListenSocket socket, in Endpoint source, ReadOnlySpan<byte> data)
    {
        ParseError error = run.Load(data, socket, source);
        if (error == ParseError.None && HasIdentity(run.Message))
        {
            _server.Counters.CountReceived(worker, run.Message);
            run.Observe();
            return run.Message.IsRequest
                ? MessagePipeline.RouteRequestAsync(run)
                : MessagePipeline.RouteReplyAsync(run);
        }

        if (error == ParseError.Empty)
        {
            return default;
        }

        _server.Counters.Malformed.Add(worker);
        (Steering.IsReply(data) ? _server.Counters.FailedReplies : _server.Counters.FailedRequests).Add(worker);
        if (error == ParseError.None)
        {
            Complain(run.Program, source, "it lacks From, To, Call-ID, or a CSeq of a number and a method");
            return default;
        }

        Complain(run.Program, source, error.Describe());
        return MessagePipeline.ReportParseErrorAsync(run, socket, source, data);
    }

    // RFC 3261 8.1.1. Without these, no reply could be matched to its request.
    private static bool HasIdentity(Message message) =>
        message.IndexOf(HeaderKind.From) >= 0
        && message.IndexOf(HeaderKind.To) >= 0
        && message.IndexOf(HeaderKind.CallId) >= 0
        && (message.TryGetCSeq(out _) || CSeq.HasTwoWords(message[message.ValueOf(HeaderKind.CSeq)]));

    private void Complain(RoutingProgram program, Endpoint source, string reason) =>
        worker.Complaints.Write(
            (LogLevel)program.Settings.ParserLogLevel, $"dropped a datagram from {source}: {reason}");
}
