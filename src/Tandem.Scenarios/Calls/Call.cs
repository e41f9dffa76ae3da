using Tandem.Net;
using Tandem.Scenarios.Channels;
using Tandem.Scenarios.Media;
using Tandem.Scenarios.Messages;
using Tandem.Scenarios.Options;
using Tandem.Scenarios.Running;
using Tandem.Scenarios.Statistics;
using Tandem.Scenarios.Steps;
using Tandem.Scenarios.Variables;
using Tandem.Sip;

namespace Tandem.Scenarios.Calls;

internal enum CallState
{
    /// <summary>It has a step to take.</summary>
    Running,

    /// <summary>It waits for a look-up, or lets other calls have a turn. What comes meanwhile is held.</summary>
    Busy,
    Receiving,
    Pausing,

    /// <summary>Its next message waits until the last one is answered.</summary>
    Retransmitting,
    Over,
}

/// <param name="Id">From 1; 0 without <c>-users</c>.</param>
internal sealed record User(int Id, Value?[] Values);

/// <summary>What a call knows of a transaction that the scenario names.</summary>
internal record struct NamedTransaction(ulong Branch, byte[]? Ack);

/// <summary>One call's state. Once it has begun, only its worker touches it. It is its own timer.</summary>
internal sealed class Call(Worker worker, Scenario scenario, long number, byte[] id) : TimerEntry
{
    // These are structs, which are changed where they lie.
    public Dialog Dialog;
    public Repeats Repeats;
    public Retransmission Retransmission;
    public Ladder Ladder;
    public StoredMessage LastReceivedBytes;

    public Worker Worker => worker;

    public Scenario Scenario => scenario;

    public long Number => number;

    public byte[] Id => id;

    public string IdText => ByteText.Decode(id);

    public bool IsIdFromOutside { get; init; }

    public ScenarioRun Run => worker.Run;

    public EventLoop Loop => worker.Loop;

    public CallOptions Options => Run.Options.Calls;

    public Tally Tally { get; } = worker.TallyOf(scenario);

    /// <summary>Whether it only plays the scenario's <c>init</c>, and counts as no call.</summary>
    public bool IsInit { get; init; }

    public Step[] Steps => IsInit ? scenario.Init : scenario.Steps;

    public int Index { get; set; }

    public CallState State { get; set; }

    public bool IsOver => State == CallState.Over;

    /// <summary>When the pause or the wait for a message ends, on the loop's clock; 0 for never.</summary>
    public long WaitEnd { get; set; }

    public long RestoredPauseEnd { get; set; }

    public int? JumpTo { get; set; }

    /// <summary>What an action has begun, and the next step must wait for.</summary>
    public Task? Errand { get; set; }

    /// <summary>What came when the call could not take it.</summary>
    public Queue<Arrival>? Held { get; set; }

    /// <summary>The last check that failed. The call runs on, and counts as failed when it ends.</summary>
    public Failure? Verdict { get; private set; }

    public Value?[] Values { get; } = scenario.CallSlots == 0 ? [] : new Value?[scenario.CallSlots];

    public NamedTransaction[] Transactions { get; } =
        scenario.TransactionCount == 0 ? [] : new NamedTransaction[scenario.TransactionCount];

    /// <summary>Its line of each injection file.</summary>
    public int[] Lines { get; init; } = [];

    public User? User { get; init; }

    public int Circuit { get; init; } = -1;

    /// <summary>In ticks of the calendar, as are <see cref="TimerStarts"/>.</summary>
    public long StartedAt { get; set; }

    /// <summary>0 for a response timer that runs from the call's start, and -1 for one that has stopped.</summary>
    public long[] TimerStarts { get; } = scenario.Timers.Length == 0 ? [] : new long[scenario.Timers.Length];

    public Transport Transport { get; set; } = worker.Run.Options.Transport.Protocol;

    /// <summary>Null until the call first needs one.</summary>
    public Channel? Channel { get; set; }

    public Endpoint Destination { get; set; }

    /// <summary>The name that <c>setdest</c> gave, for TLS to ask for.</summary>
    public string? DestinationName { get; set; }

    public Endpoint Local => Run.Channels.LocalOf(Channel);

    public CallMedia? Media { get; set; }

    /// <summary>Its messages in full, with <c>-trace_calldebug</c>.</summary>
    public MessageWriter? DebugLog { get; set; }

    /// <summary>Empty until one has come. Valid until the worker turns to another call.</summary>
    public IndexedMessage LastReceived => worker.Views.LastOf(this);

    /// <summary>Only a datagram is sent again, and only there is a repeat looked for.</summary>
    public bool Retransmits => Transport == Transport.Udp && Options.Retransmits;

    /// <summary>The offset in the file of the action that is running, or else of the step.</summary>
    public int Position => worker.ActionPosition ?? Steps[Math.Min(Index, Steps.Length - 1)].Position;

    /// <summary>Ends any wait, and makes that step the next to take.</summary>
    public void GoTo(int index)
    {
        Index = index;
        State = CallState.Running;
        WaitEnd = 0;
        JumpTo = null;
    }

    /// <returns>False, since the step's other actions are left out.</returns>
    public bool FailCheck(Counter cause, string expected, string came)
    {
        Verdict = new Failure(cause, "a check did not hold", Position) { Expected = expected, Came = came };
        Warn($"expected {expected}, and found: {came}");
        return false;
    }

    public void Warn(string problem) =>
        Run.Journal.Warn($"{scenario.PlaceOf(Position)}: Call-Id '{IdText}': {problem}");

    /// <summary>Draws whether a message of this step is lost on purpose.</summary>
    public bool Loses(Step step) => (step.LostPercent ?? Options.LostPercent) is > 0 and double percent
        && worker.Random.NextDouble() * 100 < percent;

    protected internal override void OnTimer() => worker.OnTimer(this);
}
