using Tandem.Scenarios.Statistics;

namespace Tandem.Scenarios.Calls;

/// <summary>Why a call fails.</summary>
/// <param name="Cause">Null if it has no counter of its own.</param>
/// <param name="Position">The offset in the scenario's file.</param>
internal sealed record Failure(Counter? Cause, string Reason, int Position)
{
    public string? Expected { get; init; }

    public string? Came { get; init; }

    /// <summary>For the error log, in the words that scripts look for in SIPp's.</summary>
    public string? LogEntry { get; init; }
}
