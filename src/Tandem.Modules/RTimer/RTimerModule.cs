using Tandem.Modules.Core;
using Tandem.Script.Checks;
using Tandem.Script.Diagnostics;
using Tandem.Script.Runtime;

namespace Tandem.Modules.RTimer;

/// <summary>Named timers, each with its routes.</summary>
[Module("rtimer", About = "Runs routes at intervals, on a made-up request.")]
internal sealed class RTimerModule(RoutingProgram program) : Module
{
    public const int MaxTimers = 1024;
    public const int MaxCopies = 256;
    public const int MaxRoutes = 256;

    private readonly OrderedDictionary<string, Definition> _defined = new(StringComparer.OrdinalIgnoreCase);
    private readonly TimerRoutes _routes = new(program.Scope, "rtimer", "exec");
    private readonly List<RouteTimer> _timers = [];

    /// <summary>The seconds of the timers that follow and have no <c>interval</c>.</summary>
    [Parameter("default_interval", Min = 1, Max = int.MaxValue)]
    public int DefaultInterval { get; set; } = 120;

    /// <summary>Which of a timer's copies is running, from 0.</summary>
    [Variable("rtimer_worker")]
    [SafeInSql]
    public static Value CopyNumber(Run run) => run.State<Turn>().Copy;

    /// <summary>
    /// Defines a timer, as <c>name=t;interval=10;mode=1</c>. The interval is in seconds, or with <c>u</c> after it in
    /// microseconds. A mode above 1 runs so many copies side by side.
    /// </summary>
    [Parameter("timer")]
    public void Define(string definition)
    {
        var values = new NamedValues(definition);
        string name = values.Require("name");
        long count = values.Number("interval", 0, uint.MaxValue, unit: 'u') ?? 0;
        long interval = values["interval"] is [.., 'u' or 'U'] ? (count + 999) / 1000 : count * 1000;
        int copies = (int)Math.Max(1, values.Number("mode", 0, MaxCopies) ?? 0);
        if (_defined.Count == MaxTimers)
        {
            throw new ConfigException($"there can be no more than {MaxTimers} timers");
        }

        if (!_defined.TryAdd(name, new Definition(interval > 0 ? interval : DefaultInterval * 1000L, copies, [])))
        {
            throw new ConfigException($"the timer {name} is defined twice");
        }
    }

    /// <summary>Gives a timer a route, as <c>timer=t;route=NAME</c>. The one that is given last runs first.</summary>
    [Parameter("exec")]
    public void AddRoute(string definition)
    {
        var values = new NamedValues(definition);
        string name = values.Require("timer");
        if (!_defined.TryGetValue(name, out Definition? timer))
        {
            throw new ConfigException($"there is no timer {name}", "define it with the parameter `timer` before this");
        }

        if (timer.Routes.Count == MaxRoutes)
        {
            throw new ConfigException($"a timer can have no more than {MaxRoutes} routes");
        }

        if (_routes.Find(values.Require("route")) is { } route)
        {
            timer.Routes.Insert(0, route);
        }
    }

    public override void Review(Outline outline, DiagnosticBag diagnostics) => _routes.WarnOfMissing(outline, diagnostics);

    public override void Listen()
    {
        foreach ((string name, Definition defined) in _defined)
        {
            foreach (int copy in Enumerable.Range(0, defined.Copies))
            {
                var timer = RouteTimer.Of(program.Server, $"rtimer {name} {copy}", _timers.Count);
                timer.Follow(
                    new TimerPlan(program, defined.Interval, [.. defined.Routes], run => run.State<Turn>().Copy = copy));
                _timers.Add(timer);
            }
        }
    }

    public override void Stop() => _timers.ForEach(timer => timer.Leave(program));

    private sealed record Definition(long Interval, int Copies, List<Route> Routes);

    private sealed class Turn : RunState
    {
        public int Copy { get; set; }

        public override void Reset() => Copy = 0;
    }
}
