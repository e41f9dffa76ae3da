using Tandem.Script.Runtime;

namespace Tandem.Modules.Dispatcher;

/// <summary>Why a state changed.</summary>
/// <param name="IsReply">Whether the destination itself answered.</param>
internal sealed record StateCause(int Code, Value Reason, bool IsReply);

/// <summary>Runs <c>dispatcher:dst-down</c> and <c>dispatcher:dst-up</c>, on a request for the destination.</summary>
[Module("dispatcher")]
internal sealed class StateEvents(RoutingProgram program)
{
    /// <summary>An event route may mark a destination, and so run another, this many deep.</summary>
    public const int MaxDepth = 8;

    private const int OnlyProbes = 1;
    private const int AlsoFirstState = 2;

    // Kamailio's code for a change that a script made.
    private static readonly StateCause Marked = new(820, Value.Null, IsReply: false);

    /// <summary>
    /// When the event routes run: 0 as a probe or the script takes a destination down or up; 1 only for probes; 2 as
    /// with 0, and <c>dst-up</c> also when one without any flag is found active. They never run for a command.
    /// </summary>
    [Parameter("event_callback_mode")]
    public int Mode { get; set; }

    private Route? Down => program.FindEventRoute("dispatcher:dst-down");

    private Route? Up => program.FindEventRoute("dispatcher:dst-up");

    /// <summary>In an event route, the code of the probe's reply; 820 if the script marked the destination.</summary>
    [Variable("dsv(code)")]
    public static Value Code(Run run) => run.State<Event>().Cause is { } cause ? cause.Code : Value.Null;

    /// <summary>In an event route, the reason of the probe's reply.</summary>
    [Variable("dsv(reason)")]
    public static Value Reason(Run run) => run.State<Event>().Cause?.Reason ?? Value.Null;

    /// <summary>In an event route, 1 if the destination itself replied, else 0.</summary>
    [Variable("dsv(flags)")]
    public static Value Flags(Run run) => run.State<Event>().Cause is { } cause ? (cause.IsReply ? 1 : 0) : Value.Null;

    /// <summary>In an event route, the destination's URI.</summary>
    [Variable("dsv(uri)")]
    public static Value Uri(Run run) => run.State<Event>().Destination is { } subject ? subject.Uri : Value.Null;

    /// <summary>In an event route, the destination's set.</summary>
    [Variable("dsv(setid)", "dsv(group)")]
    public static Value SetId(Run run) => run.State<Event>().Destination is { } subject ? subject.SetId : Value.Null;

    public void RaiseForProbe(Worker worker, Destination destination, StateChange change, StateCause cause)
    {
        if (RouteFor(change) is { } route)
        {
            worker.RunEvent(program, route, prepare: run => Prepare(run, destination, cause, depth: 1));
        }
    }

    /// <summary>The route sees the AVPs and variables of the script that made the change, which waits for it.</summary>
    public async ValueTask RaiseForScriptAsync(Run outer, Destination destination, StateChange change)
    {
        if (Mode == OnlyProbes || RouteFor(change) is not { } route)
        {
            return;
        }

        int depth = outer.State<Event>().Depth + 1;
        if (depth > MaxDepth)
        {
            outer.Error($"event routes are nested more than {MaxDepth} deep, so this one does not run");
            return;
        }

        using var lease = new RunLease(outer.Worker.Begin(program, outer.Locals));
        Run run = lease.Run;
        run.LoadPlaceholder();
        run.Observe();
        run.AttributesIfAny = outer.Attributes;
        Prepare(run, destination, Marked, depth);
        await run.RunRouteAsync(route, RouteKind.Event);
    }

    private static void Prepare(Run run, Destination destination, StateCause cause, int depth)
    {
        run.Target.Uri = destination.Uri;
        Event current = run.State<Event>();
        (current.Destination, current.Cause, current.Depth) = (destination, cause, depth);
    }

    private Route? RouteFor(StateChange change)
    {
        bool isFirstState = change.Before == 0 && (change.After & ~DestinationFlags.Probing) == 0;
        if (change.CameUp || (Mode == AlsoFirstState && isFirstState))
        {
            return Up;
        }

        return change.WentDown ? Down : null;
    }

    private sealed class Event : RunState
    {
        public Destination? Destination { get; set; }

        public StateCause? Cause { get; set; }

        public int Depth { get; set; }

        public override void Reset() => (Destination, Cause, Depth) = (null, null, 0);
    }
}
