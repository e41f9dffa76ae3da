using Tandem.Proxy.Transactions;

namespace Tandem.Proxy;

/// <summary>Brings each message to its call's worker, in its turn, and starts its run.</summary>
internal sealed class Inbox(Worker worker) : IDatagramHandler
{
    /// <summary>The messages that may wait for the start-up routes; more are dropped.</summary>
    public const int MaxEarly = 4096;

    /// <summary>
    /// With this many bytes from connections waiting for a worker, those that add to them are not read.
    /// </summary>
    public const int MaxPostedBytes = 8 * 1024 * 1024;

    private readonly Server _server = worker.Server;
    private List<Action>? _early = [];
    private int _postedBytes;

    public void OnDatagram(UdpSocket socket, in Endpoint source, ReadOnlySpan<byte> data) =>
        Receive(new Inlet(source, socket), data);

    public void OnHandOver(UdpSocket socket, in Endpoint source, ReadOnlySpan<byte> data) =>
        Take(new Inlet(source, socket), data);

    public void Receive(in Inlet inlet, ReadOnlySpan<byte> data)
    {
        if (_server.Program is not { } program || program.Sockets.Of(inlet) is not { } listener)
        {
            inlet.Connection?.Close();
            return;
        }

        if (data.Length >= program.Settings.MaxReceivedSize)
        {
            _server.Counters.Oversized.Add(worker);
            Complain(program, inlet.Source, $"its {data.Length} bytes pass msg_recv_max_size", data);
            return;
        }

        ReadOnlySpan<byte> filtered = program.Events.FilterIn(worker, listener, inlet.Source, data);
        if (!filtered.IsEmpty || data.IsEmpty)
        {
            Admit(inlet, filtered);
        }
    }

    /// <summary>Takes a message that has passed <see cref="ProxyEvents.BytesIn"/>.</summary>
    public void Admit(in Inlet inlet, ReadOnlySpan<byte> data)
    {
        Worker owner = _server.Workers.Count == 1 || inlet.IsHttp(data) ? worker : OwnerOf(data);
        if (owner == worker)
        {
            Take(inlet, data);
        }
        else if (inlet.Connection is not null)
        {
            owner.Inbox.Post(inlet, data.ToArray(), worker.Loop.Now);
        }
        else if (!worker.Loop.TryHandOver(owner.Loop, inlet.Udp!, inlet.Source, data))
        {
            _server.Counters.Overloaded.Add(worker);
        }
    }

    /// <summary>The start-up routes have run.</summary>
    public void Open()
    {
        List<Action> early = _early ?? [];
        _early = null;
        early.ForEach(deliver => deliver());
    }

    // What came over a connection is never sent again, so it is not dropped: its sender is held back instead.
    private void Post(Inlet inlet, byte[] data, long postedAt)
    {
        bool isCongested = Interlocked.Add(ref _postedBytes, data.Length) > MaxPostedBytes;
        inlet.Connection!.CountPosted(data.Length, isCongested);
        worker.Loop.Post(() =>
        {
            Interlocked.Add(ref _postedBytes, -data.Length);
            inlet.Connection.CountPosted(-data.Length);
            int waited = (int)(worker.Loop.Now - postedAt);
            worker.Loop.Lag = new Lag(waited, IsSevere: waited >= 4 * Lag.Late);
            Take(inlet, data);
        });
    }

    private void Take(in Inlet inlet, ReadOnlySpan<byte> data)
    {
        if (_early is not null)
        {
            HoldBack(_early, inlet, data.ToArray());
        }
        else if (!worker.Gate.IsIdle && CallKeyOf(inlet, data) is var key && worker.Gate.IsClosed(key))
        {
            Queue(key, inlet, data.ToArray());
        }
        else
        {
            Process(inlet, data);
        }
    }

    private Worker OwnerOf(ReadOnlySpan<byte> data)
    {
        IReadOnlyList<Worker> workers = _server.Workers;
        return BranchId.OfReply(data) is { } branch
            ? workers[branch.Transaction.Worker % workers.Count]
            : _server.WorkerOfCall(Steering.FindCallId(data));
    }

    // A reply belongs to its transaction's call, even if the script gave the request another Call-ID.
    private ulong CallKeyOf(in Inlet inlet, ReadOnlySpan<byte> data) => inlet.IsHttp(data)
        ? HttpRequests.KeyOf(inlet.Connection!)
        : TransactionOfReply(data)?.CallKey ?? worker.Gate.KeyOf(Steering.FindCallId(data));

    private Transaction? TransactionOfReply(ReadOnlySpan<byte> data) =>
        BranchId.OfReply(data) is { } branch ? worker.Transactions.Find(branch.Transaction) : null;

    // A transaction finishes under the program that began it.
    private RoutingProgram? ProgramFor(ReadOnlySpan<byte> data) =>
        (_server.HasSwapped ? TransactionOfReply(data)?.Layer.Program : null) ?? _server.Program;

    private void HoldBack(List<Action> early, Inlet inlet, byte[] data)
    {
        if (early.Count < MaxEarly)
        {
            early.Add(() => Take(inlet, data));
        }
        else
        {
            _server.Counters.Overloaded.Add(worker);
        }
    }

    private void Queue(ulong key, Inlet inlet, byte[] data)
    {
        if (!worker.Gate.TryQueue(key, data.Length, () => Process(inlet, data)))
        {
            _server.Counters.Overloaded.Add(worker);
        }
    }

    private void Process(in Inlet inlet, ReadOnlySpan<byte> data)
    {
        if (ProgramFor(data) is not { } program || program.Sockets.Of(inlet) is not { } listener)
        {
            return;
        }

        Run run = worker.Begin(program);
        run.Connection = inlet.Connection;
        if (inlet.IsHttp(data))
        {
            worker.Complete(run, HttpRequests.RouteAsync(run, listener, inlet, data.ToArray()));
        }
        else if (program.ReceivedRoute is not null)
        {
            worker.Complete(run, MessagePipeline.ScreenAsync(run, listener, inlet.Source, data.ToArray()));
        }
        else
        {
            worker.Complete(run, Parse(run, listener, inlet.Source, data));
        }
    }

    /// <summary>Loads a message into a run and routes it, or counts it as bad.</summary>
    internal ValueTask Parse(Run run, ListenSocket socket, in Endpoint source, ReadOnlySpan<byte> data)
    {
        long startedAt = worker.Traffic.StartTiming();
        ParseError error = run.Load(data, socket, source);
        if (error == ParseError.None && HasIdentity(run.Message))
        {
            run.Connection?.HasSpoken = true;
            _server.Counters.CountReceived(worker, run.Message);
            run.Observe(isReceived: true);
            return worker.Traffic.Time(
                startedAt,
                run.Message.IsRequest ? MessagePipeline.RouteRequestAsync(run) : MessagePipeline.RouteReplyAsync(run));
        }

        if (error == ParseError.Empty)
        {
            return default;
        }

        _server.Counters.Malformed.Add(worker);
        (Steering.IsReply(data) ? _server.Counters.FailedReplies : _server.Counters.FailedRequests).Add(worker);
        if (error == ParseError.None)
        {
            Complain(run.Program, source, "it lacks From, To, Call-ID, or a CSeq of a number and a method", data);
            return default;
        }

        // A trunk's connection carries other calls, so only one that has never spoken SIP is closed.
        if (run.Connection is { HasSpoken: false } stranger
            && error == ParseError.BadFirstLine
            && !run.Program.Tcp.SurvivesScriptErrors)
        {
            stranger.Close();
        }

        Complain(run.Program, source, error.Describe(), data);
        return MessagePipeline.ReportParseErrorAsync(run, socket, source, data);
    }

    // RFC 3261 8.1.1. Without these, no reply could be matched to its request.
    private static bool HasIdentity(Message message) =>
        message.IndexOf(HeaderKind.From) >= 0
        && message.IndexOf(HeaderKind.To) >= 0
        && message.IndexOf(HeaderKind.CallId) >= 0
        && (message.TryGetCSeq(out _) || CSeq.HasTwoWords(message[message.ValueOf(HeaderKind.CSeq)]));

    private void Complain(RoutingProgram program, Endpoint source, string reason, ReadOnlySpan<byte> data) =>
        worker.Complaints.Write(
            (LogLevel)program.Settings.ParserLogLevel,
            $"dropped a message from {source}: {reason}",
            LogContext.Of(data));
}
