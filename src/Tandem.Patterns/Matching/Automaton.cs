namespace Tandem.Patterns.Matching;

/// <summary>A compiled pattern. Slots 2n and 2n+1 hold the start and end of group n; loop counters follow.</summary>
/// <param name="HasEmptyLoop">Whether some loop's body can match nothing, as that of <c>(a*)*</c> can.</param>
/// <param name="LeadingRun">The set of a run with which every match begins, or -1.</param>
internal sealed record Automaton(
    Instruction[] Code,
    ByteClass[] Sets,
    int SlotCount,
    bool HasBackReferences,
    bool HasEmptyLoop,
    int LeadingRun,
    Prefilter Prefilter);
