namespace Tandem.Net;

/// <summary>How far behind the queue is from which a loop is taking messages.</summary>
/// <param name="Delay">The milliseconds that they have waited, or where that is unknown, since it was last empty.</param>
/// <param name="IsSevere">Its messages are so late, or it is so full, that senders are about to repeat them.</param>
internal readonly record struct Lag(int Delay, bool IsSevere)
{
    /// <summary>A queue that has stood for less is only taking up a burst or a pause.</summary>
    public const int Patience = 250;

    /// <summary>A message that has waited this long is late: it has used half of T1 on one way alone.</summary>
    public const int Late = 250;
}

/// <summary>Keeps the time at which one queue was last found empty.</summary>
internal struct Backlog
{
    private long _since;
    private bool _isStanding;

    /// <returns>The milliseconds for which it has stood.</returns>
    public int Note(long now, bool isEmptied)
    {
        _since = _isStanding ? _since : now;
        _isStanding = !isEmptied;
        return isEmptied ? 0 : (int)Math.Min(now - _since, int.MaxValue);
    }
}
