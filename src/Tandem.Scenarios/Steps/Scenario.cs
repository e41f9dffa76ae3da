using Tandem.Scenarios.Templates;
using Tandem.Scenarios.Variables;
using Tandem.Scenarios.Xml;

namespace Tandem.Scenarios.Steps;

/// <summary>A loaded scenario. It is immutable, and all calls share it.</summary>
internal sealed record Scenario(string Name, SourceFile Source, Step[] Steps, Step[] Init)
{
    public required int CallSlots { get; init; }

    public required int TransactionCount { get; init; }

    /// <summary>The names of the response timers, in the order of their first mention.</summary>
    public required string[] Timers { get; init; }

    public required string[] Counters { get; init; }

    /// <summary>In milliseconds, ascending.</summary>
    public required long[] ResponseTimeBounds { get; init; }

    public required long[] CallLengthBounds { get; init; }

    public required UnexpectedHandler? Unexpected { get; init; }

    public required DefaultMessages Defaults { get; init; }

    public required bool UsesMedia { get; init; }

    /// <summary>Whether its calls start at the rate, and not upon a message or a command.</summary>
    public bool StartsCalls { get; } = FirstExchange(Steps) is not WaitStep;

    /// <summary>Whether its first SIP message is one that it sends, to the remote host.</summary>
    public bool IsClient { get; } = Array.Find(Steps, step => step is SendStep or ReceiveStep) is SendStep;

    public bool IsStartedByTwin { get; } = FirstExchange(Steps) is ReceiveCommandStep;

    public Step? FirstTwinStep => Array.Find(Steps, step => step is SendCommandStep or ReceiveCommandStep);

    /// <summary>As <c>file.xml:13</c>.</summary>
    public string PlaceOf(int position) => $"{Source.Name}:{Source.LineOf(position)}";

    private static Step? FirstExchange(Step[] steps) => Array.Find(steps, step => step is not (NopStep or PauseStep));
}

/// <summary>The label <c>_unexp.main</c>, and the variables that let it return.</summary>
internal sealed record UnexpectedHandler(int Index, Variable ReturnAddress, Variable PausedUntil);

/// <summary>What a call sends by itself: to answer what the scenario lacks, and to hang up when it fails.</summary>
internal sealed record DefaultMessages(Template Ok, Template Ack, Template Cancel, Template Bye);
