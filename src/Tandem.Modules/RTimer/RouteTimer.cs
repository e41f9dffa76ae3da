using Tandem.Script.Runtime;

namespace Tandem.Modules.RTimer;

/// <summary>What one program has a <see cref="RouteTimer"/> do.</summary>
/// <param name="Interval">The milliseconds from the end of one turn to the start of the next.</param>
/// <param name="Prepare">Is given each run before its route.</param>
internal sealed record TimerPlan(RoutingProgram Program, long Interval, Route[] Routes, Action<Run> Prepare);

/// <summary>
/// Runs routes again and again, one turn at a time. It belongs to the server, so it keeps its beat and its own
/// <c>$var</c> through a reload. Any thread may call it.
/// </summary>
internal sealed class RouteTimer(Worker worker) : TimerEntry
{
    /// <summary>For the runs that belong to no call. The key of a Call-ID is odd.</summary>
    public const ulong NoCall = 2;

    private const long RetryMilliseconds = 10;

    private TimerPlan? _plan;
    private Locals _locals = new();
    private bool _isInTurn;
    private volatile bool _isWanted = true;
    private volatile bool _isTicking;

    /// <summary>As in Kamailio, one that is turned off ticks on until it is next due (own/timer/executed.flow).</summary>
    public bool IsEnabled => _isWanted || _isTicking;

    /// <summary>The server's timer of that name. It does nothing until it has a plan.</summary>
    /// <param name="place">Spreads timers over the workers.</param>
    public static RouteTimer Of(Server server, string name, int place) =>
        server.State(name, () => new RouteTimer(server.Workers[place % server.Workers.Count]));

    /// <summary>For <see cref="Module.Listen"/>: the plan takes effect once the program is accepted.</summary>
    public void Follow(TimerPlan plan) => plan.Program.Events.Starting.Add(run =>
    {
        var initial = new Locals();
        run.Locals.CopyTo(initial);
        worker.Loop.Post(() => Adopt(plan, initial));
        return new(true);
    });

    /// <summary>For <see cref="Module.Stop"/>: ends the timer, unless a later program has taken it over.</summary>
    public void Leave(RoutingProgram program) => worker.Loop.Post(() =>
    {
        if (_plan?.Program == program)
        {
            _plan = null;
            Restart();
        }
    });

    /// <summary>A timer that stood still has its first turn one interval later.</summary>
    public void Enable(bool isEnabled)
    {
        if (Interlocked.Exchange(ref _isWanted, isEnabled) is false && isEnabled)
        {
            worker.Loop.Post(() =>
            {
                if (!_isTicking)
                {
                    Restart();
                }
            });
        }
    }

    protected internal override void OnTimer()
    {
        Server server = worker.Server;
        if (!_isWanted || _plan is not { } plan)
        {
            Restart();
        }
        else if (plan.Program != server.Program || !(server.IsReady || server.IsDraining))
        {
            // The program's start-up routes are still running.
            worker.Loop.Timers.Schedule(this, RetryMilliseconds);
        }
        else
        {
            _isInTurn = true;
            RunFrom(plan, 0);
        }
    }

    private static async ValueTask RunAsync(Run run, Route route) => await run.RunRouteAsync(route, RouteKind.Request);

    private void Adopt(TimerPlan plan, Locals initial)
    {
        TimerPlan? earlier = _plan;
        _plan = plan;
        if (earlier is null)
        {
            _locals = initial;
        }
        else
        {
            plan.Program.InitialLocals.CopyChangesTo(_locals, since: earlier.Program.InitialLocals);
        }

        if (!_isTicking || earlier?.Interval != plan.Interval)
        {
            Restart();
        }
    }

    private void RunFrom(TimerPlan plan, int next)
    {
        if (next == plan.Routes.Length)
        {
            _isInTurn = false;
            Restart();
            return;
        }

        Run run = worker.BeginEvent(plan.Program, _locals);
        run.CallKey = NoCall;
        plan.Prepare(run);
        worker.Complete(run, RunAsync(run, plan.Routes[next]), () => RunFrom(plan, next + 1));
    }

    private void Restart()
    {
        if (_isInTurn)
        {
            return;
        }

        _isTicking = _isWanted && _plan is { Routes.Length: > 0 };
        if (_isTicking)
        {
            worker.Loop.Timers.Schedule(this, _plan!.Interval);
        }
        else
        {
            worker.Loop.Timers.Cancel(this);
        }
    }
}
