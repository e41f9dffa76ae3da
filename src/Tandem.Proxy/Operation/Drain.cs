using Tandem.Proxy.Transactions;

namespace Tandem.Proxy;

/// <summary>What a server would cut off if it stopped now.</summary>
/// <param name="Calls">Those of the workers' <see cref="CallTable"/>s.</param>
/// <param name="Requests">Received requests that await a final reply or its ACK, and parked runs.</param>
internal readonly record struct Workload(int Calls, int Requests)
{
    public bool IsNone => Calls == 0 && Requests == 0;

    public override string ToString() =>
        $"{Calls} {(Calls == 1 ? "call" : "calls")} and {Requests} {(Requests == 1 ? "request" : "requests")}";
}

/// <summary>
/// Refuses what is new, and asks the server's host to stop it once nothing is in progress. Begin and cancel it on the
/// first worker.
/// </summary>
internal sealed class Drain(Server server)
{
    /// <summary>The seconds for which a refusal tells the sender to stay away, unless others are asked for.</summary>
    public const int UsualRetryAfter = 30;

    // The server must be found idle twice in a row, so that the reply to a stateless BYE still gets through.
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(250);

    private volatile Term? _term;
    private volatile bool _wasOn;

    /// <summary>Raised on the first worker when it begins or is cancelled.</summary>
    public event Action? Changed;

    public bool IsOn => _term is not null;

    /// <summary>The time until it stops waiting; null if it waits without limit, or is not on.</summary>
    public TimeSpan? TimeLeft => _term?.EndsAt is { } end ? TimeSpan.FromMilliseconds(Math.Max(0, end - Loop.Now)) : null;

    private EventLoop Loop => server.Workers[0].Loop;

    /// <summary>A drain that is on gets the new terms.</summary>
    /// <param name="timeout">After this the server stops, whatever is in progress.</param>
    public void Begin(TimeSpan? timeout, int retryAfter = UsualRetryAfter)
    {
        byte[] header = Text.From($"Retry-After: {retryAfter}\r\n").Span.ToArray();
        _wasOn = true;
        _term = new Term(Loop.Now + (long?)timeout?.TotalMilliseconds, header);
        server.Log.Emit(LogLevel.Notice, "core", Text.From("draining: new calls get 503"));
        Changed?.Invoke();
        _ = WatchAsync(_term);
    }

    public void Cancel()
    {
        if (IsOn)
        {
            _term = null;
            server.Log.Emit(LogLevel.Notice, "core", Text.From("the drain is cancelled: new calls are served"));
            Changed?.Invoke();
        }
    }

    /// <summary>Asks each worker.</summary>
    public async Task<Workload> MeasureAsync()
    {
        Workload[] shares = await Task.WhenAll(
            server.Workers.Select(worker => worker.InvokeAsync(() => new ValueTask<Workload>(Measure(worker)))));
        return new Workload(shares.Sum(share => share.Calls), shares.Sum(share => share.Requests));
    }

    /// <summary>True if the request was answered with 503, or is the ACK of such an answer.</summary>
    internal bool Refuses(Run run)
    {
        Message request = run.Message;
        if (!_wasOn || request.Method == SipMethod.Ack)
        {
            return _wasOn && StatelessReply.IsAckOfOwn(run);
        }

        if (_term is not { } term || request.ToTag.IsPresent || request.Method == SipMethod.Cancel || IsKnown(run))
        {
            return false;
        }

        server.Counters.RefusedWhileDraining.Add(run.Worker);
        run.ReplyHeaders.Write(term.RetryAfter);
        StatelessReply.Send(run, 503, "Service Unavailable"u8);
        return true;
    }

    // A retransmission, or the next turn of a spiral.
    private static bool IsKnown(Run run) =>
        run.Worker.Calls.Contains(run)
        || (run.Program.Transactions is { } layer
            && RequestKey.TryRead(run, layer.Settings, out RequestKey key)
            && run.Worker.Transactions.First(key.Sequence) is not null);

    // The server's own probes and pings never end, so they are not waited for.
    private static Workload Measure(Worker worker) => new(
        worker.Calls.Count,
        worker.Gate.Parked + worker.Transactions.All.Count(each => !each.IsWaiting && !each.IsLocal));

    private async Task WatchAsync(Term term)
    {
        for (bool wasIdle = false; ;)
        {
            await Loop.Delay(Pause);
            Workload left = await MeasureAsync();
            if (_term != term)
            {
                return;
            }

            if ((left.IsNone && wasIdle) || Loop.Now >= term.EndsAt)
            {
                Finish(left);
                return;
            }

            wasIdle = left.IsNone;
        }
    }

    private void Finish(Workload left)
    {
        string outcome = left.IsNone ? "drained" : $"the drain's time is up, with {left} in progress";
        server.Log.Emit(left.IsNone ? LogLevel.Notice : LogLevel.Warning, "core", Text.From($"{outcome}; stopping"));
        server.RequestStop?.Invoke();
    }

    private sealed class Term(long? endsAt, byte[] retryAfter)
    {
        public long? EndsAt => endsAt;

        public byte[] RetryAfter => retryAfter;
    }
}
