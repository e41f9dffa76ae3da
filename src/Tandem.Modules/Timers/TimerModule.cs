using Tandem.Modules.Core;
using Tandem.Modules.RTimer;
using Tandem.Script.Binding;
using Tandem.Script.Checks;
using Tandem.Script.Diagnostics;
using Tandem.Script.Operands;

namespace Tandem.Modules.Timers;

/// <summary>SER's timers: one route each, and a switch.</summary>
[Module("timer", About = "Runs routes at intervals, on timers that the script turns on and off.")]
internal sealed class TimerModule(RoutingProgram program) : Module
{
    private const string Form = "write it as `name=ROUTE,1000,slow,enable`; the last two may be empty or left out";

    private readonly OrderedDictionary<Text, DeclaredTimer> _declared = [];
    private readonly TimerRoutes _routes = new(program.Scope, "timer", "declare_timer");

    /// <summary>Turns a timer on, or with 0 off.</summary>
    [Function("timer_enable")]
    public static void Enable(DeclaredTimer timer, int enable) => timer.Timer?.Enable(enable != 0);

    /// <summary>
    /// Declares a timer, as <c>name=ROUTE,milliseconds,slow,enable</c>. Without <c>enable</c> it starts turned off.
    /// <c>slow</c> and <c>fast</c> are alike.
    /// </summary>
    [Parameter("declare_timer")]
    public void Declare(string declaration)
    {
        if (declaration.Split('=', 2, StringSplitOptions.TrimEntries) is not [not "" and var name, var rest]
            || rest.Split(',', StringSplitOptions.TrimEntries) is not [not "" and var route, var time, .. var options]
            || !uint.TryParse(time, out uint interval)
            || options.Select(option => option.ToLowerInvariant()).ToArray()
                is not ([] or ["" or "slow" or "fast"] or ["" or "slow" or "fast", "" or "enable"]))
        {
            throw new ConfigException($"`{declaration}` declares no timer", Form);
        }

        if (_declared.Count == RTimerModule.MaxTimers)
        {
            throw new ConfigException($"there can be no more than {RTimerModule.MaxTimers} timers");
        }

        Text id = Text.From(name);
        var plan = new TimerPlan(
            program,
            Math.Max(1, interval),
            _routes.Find(route) is { } found ? [found] : [],
            run => run.State<Turn>().Timer = id);
        if (!_declared.TryAdd(id, new DeclaredTimer(plan, startsEnabled: options is [_, not ""])))
        {
            throw new ConfigException($"the timer {name} is declared twice");
        }
    }

    /// <summary><c>timer.NAME.enabled</c>, which is 1 or 0, and <c>executed</c>: the timer whose route is running.</summary>
    [Select("timer")]
    public Parsed<Operand> Show(SelectSite site)
    {
        string[] words = Select.Words(site.Steps);
        if (words is [_, "executed"])
        {
            return new Select(static run => run.State<Turn>().Timer, Select.Whole);
        }

        if (words is not [_, "timer", _, "enabled"] || site.Steps[2].Name is not { } name)
        {
            return site.Unknown;
        }

        return Find(Text.From(name)).TryGet(out DeclaredTimer? timer, out Refusal? refusal)
            ? new Select(_ => (timer.Timer?.IsEnabled ?? timer.StartsEnabled) ? 1 : 0, Select.Whole)
            : refusal;
    }

    public Parsed<DeclaredTimer> Find(Text name) => _declared.TryGetValue(name, out DeclaredTimer? timer)
        ? timer
        : new Refusal($"there is no timer `{name}`", "declare it with the parameter `declare_timer`");

    public override void Review(Outline outline, DiagnosticBag diagnostics) => _routes.WarnOfMissing(outline, diagnostics);

    public override void Listen()
    {
        Server server = program.Server;
        TimerModule? running = server.Changeover.Running<TimerModule>();
        foreach ((int place, (Text name, DeclaredTimer declared)) in _declared.Index())
        {
            RouteTimer timer = declared.Timer = RouteTimer.Of(server, $"timer {name}", place);
            timer.Follow(declared.Plan);

            // What the script has switched lasts through a reload, unless the config now says otherwise.
            if (running?._declared.GetValueOrDefault(name)?.StartsEnabled != declared.StartsEnabled)
            {
                server.Changeover.OnceAccepted(() => timer.Enable(declared.StartsEnabled));
            }
        }
    }

    public override void Stop()
    {
        foreach (DeclaredTimer declared in _declared.Values)
        {
            declared.Timer?.Leave(program);
        }
    }

    private sealed class Turn : RunState
    {
        public Value Timer { get; set; }

        public override void Reset() => Timer = Value.Null;
    }
}

internal sealed class DeclaredTimer(TimerPlan plan, bool startsEnabled) : IArgument<DeclaredTimer>
{
    public TimerPlan Plan => plan;

    public bool StartsEnabled => startsEnabled;

    /// <summary>Null until the program starts.</summary>
    public RouteTimer? Timer { get; set; }

    public static Parsed<DeclaredTimer> Parse(Text text, Scope scope) =>
        scope.Modules.Require<TimerModule>().Find(text.Trim());
}
