using Tandem.Net;
using Tandem.Scenarios.Running;
using Tandem.Scenarios.Statistics;
using Tandem.Scenarios.Steps;
using Tandem.Scenarios.Templates;

namespace Tandem.Scenarios.Calls;

/// <summary>One loop's calls, and all that they share. Whatever happens to a call enters here.</summary>
internal sealed class Worker
{
    /// <summary>The messages that may wait for a worker, having come in on another.</summary>
    public const int MaxHandedOver = 65_536;

    /// <summary>The messages that may wait for one call.</summary>
    public const int MaxHeld = 64;

    private readonly Tally _mainTally;
    private readonly Tally? _secondTally;
    private readonly StepRunner _runner;
    private readonly Receiver _receiver;
    private int _handedOver;

    public Worker(ScenarioRun run, EventLoop loop, int seed)
    {
        Run = run;
        Loop = loop;
        Random = new Random(seed);
        _mainTally = new Tally(run.Plan.Main, keepsPercentiles: run.Options.Traces.HasReports);
        _secondTally = run.Plan.Second is { } second ? new Tally(second, keepsPercentiles: false) : null;
        Sender = new Sender(this);
        Ending = new Ending(this);
        _runner = new StepRunner(this);
        _receiver = new Receiver(this, _runner);
    }

    public ScenarioRun Run { get; }

    public EventLoop Loop { get; }

    public Random Random { get; }

    public Sender Sender { get; }

    public Ending Ending { get; }

    public MessageViews Views { get; } = new();

    public LadderLabels Labels { get; } = new();

    public TextBuilder Outgoing { get; } = new();

    public TextBuilder Scratch { get; } = new();

    /// <summary>That of the action which is running.</summary>
    public int? ActionPosition { get; set; }

    /// <summary>The starts, messages and timers that its calls have had.</summary>
    public long Events { get; private set; }

    public Tally TallyOf(Scenario scenario) => ReferenceEquals(scenario, Run.Plan.Main) ? _mainTally : _secondTally!;

    /// <summary>Lets a new call take its first steps. Any worker may call it.</summary>
    public void Begin(Call call)
    {
        if (Loop.IsCurrent)
        {
            BeginHere(call);
        }
        else
        {
            Loop.Post(static call => ((Call)call!).Worker.BeginHere((Call)call), call);
        }
    }

    /// <summary>On the loop, or before it runs.</summary>
    public void BeginHere(Call call)
    {
        call.StartedAt = Loop.UtcNow.UtcTicks;
        call.Dialog.CSeq = call.Options.BaseCSeq - 1;
        call.Media = call.Scenario.UsesMedia ? Run.Media.NewCall(Loop) : null;
        Drive(call);
    }

    /// <summary>Gives a call a message or a command. Any worker may call it.</summary>
    public void Deliver(Call call, in Origin origin, ReadOnlySpan<byte> bytes)
    {
        if (Loop.IsCurrent)
        {
            Take(call, origin, bytes);
        }
        else if (Interlocked.Increment(ref _handedOver) <= MaxHandedOver)
        {
            Loop.Post(static arrival => TakeHandedOver((Arrival)arrival!), new Arrival(call, origin, bytes.ToArray()));
        }
        else
        {
            Interlocked.Decrement(ref _handedOver);
            Run.Journal.Warn($"a message for Call-Id '{call.IdText}' is dropped: its worker is {MaxHandedOver} behind");
        }
    }

    /// <summary>Keeps a message until the call next waits for one.</summary>
    public static void Hold(Call call, in Origin origin, ReadOnlySpan<byte> bytes)
    {
        call.Held ??= [];
        if (call.Held.Count >= MaxHeld)
        {
            throw new CallException(
                $"over {MaxHeld} messages came while it could take none", Counter.FailedUnexpectedMessage);
        }

        call.Held.Enqueue(new Arrival(call, origin, bytes.ToArray()));
    }

    public void OnTimer(Call call)
    {
        try
        {
            if (!Run.IsOver)
            {
                _runner.OnTimer(call);
            }
        }
        catch (Exception error) when (error is CallException or ScenarioException)
        {
            Blame(call, error);
        }

        Drive(call);
    }

    /// <summary>Takes steps until the call must wait, and then sets its timer.</summary>
    public void Drive(Call call)
    {
        Events++;
        try
        {
            _runner.Advance(call);
            for (int turns = call.Held?.Count ?? 0; turns > 0 && call.State == CallState.Receiving; turns--)
            {
                Arrival held = call.Held!.Dequeue();
                _receiver.Take(call, held.Origin, held.Bytes);
                _runner.Advance(call);
            }
        }
        catch (Exception error) when (error is CallException or ScenarioException)
        {
            Blame(call, error);
        }

        SetTimer(call);
    }

    private static void TakeHandedOver(Arrival arrival)
    {
        Interlocked.Decrement(ref arrival.Call.Worker._handedOver);
        arrival.Call.Worker.Take(arrival.Call, arrival.Origin, arrival.Bytes);
    }

    private void Take(Call call, in Origin origin, ReadOnlySpan<byte> bytes)
    {
        if (call.IsOver || Run.IsOver)
        {
            call.Tally.Count(Counter.DeadCallMsgs);
            return;
        }

        try
        {
            if (call.State == CallState.Busy || call.Held?.Count > 0)
            {
                Hold(call, origin, bytes);
                return;
            }

            _receiver.Take(call, origin, bytes);
        }
        catch (Exception error) when (error is CallException or ScenarioException)
        {
            Blame(call, error);
        }

        Drive(call);
    }

    private void SetTimer(Call call)
    {
        long retransmitAt = call.Retransmission.DueAt;
        long dueAt = retransmitAt == 0 || (call.WaitEnd != 0 && call.WaitEnd < retransmitAt)
            ? call.WaitEnd
            : retransmitAt;
        if (call.State == CallState.Receiving && call.Held?.Count > 0)
        {
            Loop.Timers.Schedule(call, 0);
        }
        else if (dueAt == 0 || call.IsOver)
        {
            Loop.Timers.Cancel(call);
        }
        else if (!call.IsScheduled || call.DueAt != dueAt)
        {
            Loop.Timers.Schedule(call, dueAt - Loop.Now);
        }
    }

    private void Blame(Call call, Exception error)
    {
        int position = call.Position;
        ActionPosition = null;
        Views.IsAnsweringIncoming = false;
        Scratch.Clear();
        if (error is ScenarioException fatal)
        {
            Run.Fail(fatal.Message, call.Scenario.Source.Describe(position, fatal.Message, fatal.Help));
        }
        else
        {
            Ending.Fail(call, new Failure(((CallException)error).Cause, error.Message, position), hangsUp: false);
        }
    }
}
