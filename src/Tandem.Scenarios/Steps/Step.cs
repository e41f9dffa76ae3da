using Tandem.Scenarios.Actions;
using Tandem.Scenarios.Templates;
using Tandem.Scenarios.Variables;

namespace Tandem.Scenarios.Steps;

/// <summary>One element that a call goes through, with the attributes that all kinds have.</summary>
internal abstract record Step
{
    /// <summary>Labels do not count.</summary>
    public int Index { get; init; }

    /// <summary>The element's offset in its file.</summary>
    public int Position { get; init; }

    /// <summary>What screens and columns call it.</summary>
    public abstract string Name { get; }

    public int? Next { get; init; }

    public Variable? Test { get; init; }

    public double Chance { get; init; } = 1;

    public Variable? Condition { get; init; }

    public bool IsConditionInverse { get; init; }

    public int? OnTimeout { get; init; }

    public int? StartsTimer { get; init; }

    public int? StopsTimer { get; init; }

    public bool RepeatsTimer { get; init; }

    public int? Counter { get; init; }

    /// <summary>Null for that of <c>-lost</c>.</summary>
    public double? LostPercent { get; init; }

    public ScenarioAction[] Actions { get; init; } = [];

    public bool IsHidden { get; init; }

    public string? Display { get; init; }

    public bool HasBlankLineAfter { get; init; }
}

internal sealed record NopStep : Step
{
    public override string Name => "nop";
}

/// <summary>With no distribution and no variable, it lasts for <c>-d</c>.</summary>
internal sealed record PauseStep(Distribution? Length, Variable? Variable, bool IsTimewait) : Step
{
    public override string Name => "Pause";
}

/// <param name="Label">The method or the status code.</param>
internal sealed record SendStep(Template Message, string Label, bool IsRequest) : Step
{
    public override string Name => Label;

    public bool IsInvite { get; } = Label == "INVITE";

    public bool IsAck { get; } = Label == "ACK";

    public bool RaisesCSeq { get; } = IsRequest && Label is not ("ACK" or "CANCEL");

    /// <summary>Milliseconds before the first retransmission; 0 for none.</summary>
    public int T1 { get; init; }

    public int? StartsTransaction { get; init; }

    public int? AcksTransaction { get; init; }
}

/// <param name="Destination">A twin's name, in extended 3PCC.</param>
internal sealed record SendCommandStep(Template Command, string? Destination) : Step
{
    public override string Name => "SendCmd";
}
