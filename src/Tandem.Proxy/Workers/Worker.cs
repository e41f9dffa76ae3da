using Tandem.Proxy.Metrics;
using Tandem.Proxy.Transactions;
using Tandem.Script.Runtime;

namespace Tandem.Proxy;

/// <summary>One loop, and the runs and variables that belong to it. Use its members on that loop.</summary>
internal sealed class Worker
{
    // More than this were only needed by a burst of parked runs.
    private const int SpareRuns = 64;

    private readonly Stack<Run> _spareRuns = new();
    private readonly Stack<MessageWriter> _spareWriters = new();
    private bool _isFiltering;

    public Worker(Server server, EventLoop loop)
    {
        Server = server;
        Loop = loop;
        Random = server.NewRandom();
        Transactions = new TransactionTable(this);
        Gate = new CallGate(this);
        Calls = new CallTable(this);
        Inbox = new Inbox(this);
        Overload = new Overload(this);
        Traffic = new Traffic(server);
        Complaints = new ThrottledLog(server.Log, loop);
        loop.Handler = Inbox;
        loop.OnSendError = OnSendError;
    }

    public Server Server { get; }

    public EventLoop Loop { get; }

    /// <summary>From 0.</summary>
    public int Index => Loop.Index;

    public Random Random { get; }

    public Locals Locals { get; } = new();

    /// <summary>The last <c>$mi</c>.</summary>
    public long MessageCount { get; set; }

    /// <summary>The suspended transactions that a timer will take up, which <c>explain</c> waits for.</summary>
    public int Sleepers { get; set; }

    /// <summary>From <c>setdebug()</c>; null follows the server's.</summary>
    public LogLevel? OwnLogLevel { get; set; }

    /// <summary>For what a sender can make the server say at will.</summary>
    public ThrottledLog Complaints { get; }

    /// <summary>For building a message. It is anyone's again after a wait, or a route of the same run.</summary>
    public MessageWriter Writer { get; private set; } = new(4096);

    internal long[] Cells { get; } = new long[Statistics.MaxCounters];

    public Traffic Traffic { get; }

    public TransactionTable Transactions { get; }

    internal AttributePool SpareAttributes { get; } = new();

    internal CallTable Calls { get; }

    internal CallGate Gate { get; }

    internal Inbox Inbox { get; }

    internal Overload Overload { get; }

    /// <summary>Lends a run with no message yet, which must be given to <see cref="Complete"/>.</summary>
    /// <param name="locals">Those of the run inside which it is used, if any.</param>
    public Run Begin(RoutingProgram program, Locals? locals = null)
    {
        Run run = _spareRuns.TryPop(out Run? spare) ? spare : new Run(this);
        run.Begin(program, locals ?? Locals, ++MessageCount);
        return run;
    }

    /// <summary>The same with a made-up request, for a route that no message has caused.</summary>
    public Run BeginEvent(RoutingProgram program, Locals? locals = null)
    {
        Run run = Begin(program, locals);
        run.LoadPlaceholder();
        run.Observe();
        return run;
    }

    /// <summary>Runs an event route, and comes back when it has ended or parked.</summary>
    /// <param name="message">What the route sees; empty for a made-up request.</param>
    /// <param name="prepare">Sets the run's state or attributes first.</param>
    public void RunEvent(
        RoutingProgram program, Route route, ReadOnlySpan<byte> message = default, Action<Run>? prepare = null)
    {
        Run run = BeginEvent(program);
        if (!message.IsEmpty)
        {
            run.ReplaceMessage(message);
        }

        prepare?.Invoke(run);
        Complete(run, RunEventAsync(run, route));
    }

    /// <summary>Starts an event route, and leaves in <see cref="Writer"/> what its caller is still sending.</summary>
    public ValueTask RunEventAsync(Run run, Route route) => IgnoreEndAsync(AskEventAsync(run, route));

    /// <summary>The same, for an event route that may <c>drop</c>.</summary>
    public ValueTask<RouteEnd> AskEventAsync(Run run, Route route)
    {
        MessageWriter outer = Writer;
        Writer = _spareWriters.TryPop(out MessageWriter? spare) ? spare : new MessageWriter();
        ValueTask<RouteEnd> work = run.RunRouteAsync(route, RouteKind.Event);
        _spareWriters.Push(Writer);
        Writer = outer;
        return work;
    }

    /// <summary>Takes the run back when its work is done. Until then, its call's messages and timers wait.</summary>
    public void Complete(Run run, ValueTask work, Action? then = null)
    {
        if (work.IsCompletedSuccessfully)
        {
            TakeBack(run);
            then?.Invoke();
        }
        else
        {
            _ = CompleteLaterAsync(run, work, then);
        }
    }

    /// <summary>Queues a message. False if it cannot be sent at all.</summary>
    public bool Send(RoutingProgram program, in Hop hop, ReadOnlySpan<byte> data)
    {
        if (!program.Events.FiltersOut || _isFiltering || hop.Socket is null)
        {
            return SendAsIs(program, hop, data);
        }

        _isFiltering = true;
        try
        {
            data = program.Events.FilterOut(this, hop.Socket, hop.Destination, data);
        }
        finally
        {
            _isFiltering = false;
        }

        return data.IsEmpty || SendAsIs(program, hop, data);
    }

    /// <summary>The same, past <see cref="ProxyEvents.BytesOut"/>.</summary>
    public bool SendAsIs(RoutingProgram program, in Hop hop, ReadOnlySpan<byte> data)
    {
        bool isSent = hop.Socket switch
        {
            { Udp: { } udp } => CanReach(udp, hop.Destination.Address) && Loop.Send(udp, hop.Destination, data),
            { IsServed: true } => ConnectionSender.Send(this, program, hop, data),
            _ => false,
        };
        if (!isSent)
        {
            return false;
        }

        Traffic.Sent.Add(data);
        if (Server.Traces.IsOn)
        {
            Server.Traces.OnSent(this, hop, data);
        }

        return true;
    }

    /// <summary>Runs a function on this worker. Any thread may call it.</summary>
    public Task<T> InvokeAsync<T>(Func<ValueTask<T>> work)
    {
        var started = new TaskCompletionSource<Task<T>>();
        Loop.Post(() => started.SetResult(CallAsync(work)));
        return started.Task.Unwrap();
    }

    /// <summary>A run keeps its last program alive, so none is used again once that is replaced.</summary>
    internal void DropSpareRuns() => _spareRuns.Clear();

    private static async Task<T> CallAsync<T>(Func<ValueTask<T>> work) => await work();

    private static async ValueTask IgnoreEndAsync(ValueTask<RouteEnd> work) => await work;

    private async Task CompleteLaterAsync(Run run, ValueTask work, Action? then)
    {
        ulong call = run.CallKey != 0 ? run.CallKey : run.CallIdKey;
        Gate.Close(call);
        try
        {
            await work;
        }
        catch (Exception fault)
        {
            Server.ReportBug(fault);
        }

        TakeBack(run);
        Gate.Open(call);
        then?.Invoke();
    }

    // The system would refuse it too, but only once the batch is sent and the script can no longer be told.
    private bool CanReach(UdpSocket socket, IpAddress destination) =>
        destination.IsLoopback || !socket.Local.Address.IsLoopback || IsOwnAddress(destination);

    private bool IsOwnAddress(IpAddress address) =>
        address.IsAny || Server.Network.LocalAddresses.Any(local => local.Address == address);

    private void OnSendError(SendFailure failure)
    {
        Complaints.Write(
            LogLevel.Error,
            $"cannot send from {failure.Socket} to {failure.Destination}: {failure.Reason}",
            LogContext.Of(failure.Data));
        if (BranchId.OfRequest(failure.Data) is { } branch)
        {
            TransactionTimers.OnSendError(this, branch);
        }
    }

    private void TakeBack(Run run)
    {
        run.Finish();
        if (_spareRuns.Count < SpareRuns && run.Program == Server.Program)
        {
            _spareRuns.Push(run);
        }
    }
}
