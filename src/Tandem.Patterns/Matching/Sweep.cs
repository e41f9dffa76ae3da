namespace Tandem.Patterns.Matching;

/// <summary>
/// What the searches of one pass over a text share, so that together they cost no more than one. Each is given the
/// rest of the text, from the end of the match before.
/// </summary>
internal struct Sweep(int length)
{
    private const int StepsPerByte = 16;

    // Short texts and everyday patterns stay below this, and so allocate nothing.
    private const int FreeRereads = 4096;

    private long _rereads;

    /// <summary>What backtracking may still spend. A long scan can leave it below 0.</summary>
    public long Steps { get; set; } = StepsPerByte * (length + 1L);

    /// <summary>Null until searches have read too much of the text again.</summary>
    public DeadEnds? DeadEnds { get; private set; }

    /// <summary>Counts the bytes that a search read past the end of its match.</summary>
    public void Reread(int count) => _rereads += count;

    /// <summary>Starts to keep <see cref="DeadEnds"/> if it is time. False if they would be too many.</summary>
    public bool TryStayLinear(Automaton automaton)
    {
        if (DeadEnds is not null || _rereads <= length + FreeRereads)
        {
            return true;
        }

        DeadEnds = DeadEnds.Fit(automaton, length) ? new DeadEnds(automaton, length) : null;
        return DeadEnds is not null;
    }
}
