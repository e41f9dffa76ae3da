using Tandem.Proxy.Transactions;

namespace Tandem.Proxy.Gateways;

/// <summary>
/// Probes a module's gateways once in each interval, from the first worker. A round is paced, so that neither the
/// probes nor their answers come as one burst; one that takes longer than the interval puts off the next.
/// </summary>
/// <param name="round">Names the gateways of one round. It is read bit by bit, so it may walk a snapshot.</param>
/// <param name="report">Gets each outcome, on that worker.</param>
internal sealed class Prober<TGateway>(
    TransactionLayer layer,
    TimeSpan interval,
    Func<IEnumerable<(TGateway Gateway, Probe Probe)>> round,
    Action<Worker, TGateway, ProbeOutcome> report) : TimerEntry
{
    public const int ProbesPerMillisecond = 5;

    /// <summary>With this many probes unanswered, the round waits.</summary>
    public const int MaxUnanswered = 50_000;

    /// <summary>With this many probes waiting for DNS the round waits too, which leaves queries for calls.</summary>
    public const int MaxUnsent = 32;

    private IEnumerator<(TGateway Gateway, Probe Probe)>? _round;
    private long _roundStartedAt;
    private int _unanswered;
    private int _unsent;

    private Worker Worker => layer.Program.Server.Workers[0];

    private HashSet<Prober<TGateway>> Running =>
        field ??= layer.Program.Server.State("probers", () => new HashSet<Prober<TGateway>>());

    private long IntervalMs => (long)interval.TotalMilliseconds;

    /// <summary>
    /// The first round is within one interval; there is none without an interval. Any thread may call it.
    /// </summary>
    public void Start()
    {
        if (IntervalMs > 0)
        {
            layer.Program.Server.Changeover.OnceAccepted(() => Worker.Loop.Post(() =>
            {
                Running.Add(this);
                Worker.Loop.Timers.Schedule(this, Beat.UntilNext(Worker.Loop, IntervalMs));
            }));
        }
    }

    /// <summary>
    /// For good. Probes that are under way count only if the next program probes too, since nothing else would bring
    /// their gateways back. Any thread may call it.
    /// </summary>
    public void Stop() => Worker.Loop.Post(() =>
    {
        Running.Remove(this);
        Worker.Loop.Timers.Cancel(this);
    });

    protected internal override void OnTimer()
    {
        EventLoop loop = Worker.Loop;
        if (_round is null)
        {
            // Scheduled first, so that a fault in the module's code does not end the rounds.
            loop.Timers.Schedule(this, IntervalMs);
            _roundStartedAt = loop.Now;
            _round = round().GetEnumerator();
        }

        loop.Timers.Schedule(this, 1);
        for (int i = 0; i < ProbesPerMillisecond && _unanswered < MaxUnanswered && _unsent < MaxUnsent; i++)
        {
            if (!_round.MoveNext())
            {
                _round.Dispose();
                _round = null;
                loop.Timers.Schedule(this, Math.Max(1, _roundStartedAt + IntervalMs - loop.Now));
                return;
            }

            _ = ProbeAsync(_round.Current.Gateway, _round.Current.Probe);
        }
    }

    private async Task ProbeAsync(TGateway gateway, Probe probe)
    {
        _unanswered++;
        try
        {
            ProbeOutcome outcome = probe.Check() is { } fault ? ProbeOutcome.NotSent(fault) : await AskAsync(probe);
            if (Running.Count > 0)
            {
                report(Worker, gateway, outcome);
            }
        }
        catch (Exception fault)
        {
            Worker.Server.ReportBug(fault);
        }

        _unanswered--;
    }

    private async ValueTask<ProbeOutcome> AskAsync(Probe probe)
    {
        Parsed<Task<LocalOutcome>> sent;
        _unsent++;
        try
        {
            sent = await layer.SendAsync(Worker, probe.ToRequest());
        }
        finally
        {
            _unsent--;
        }

        if (!sent.TryGet(out Task<LocalOutcome>? answer, out Refusal? refusal))
        {
            return ProbeOutcome.NotSent(refusal.Message);
        }

        long sentAt = Worker.Loop.Now;
        LocalOutcome outcome = await answer;
        return ProbeOutcome.Of(outcome, TimeSpan.FromMilliseconds(Worker.Loop.Now - sentAt));
    }
}
