namespace Tandem.Modules.Pv;

/// <summary>A clock that is never set back and never gives one value twice.</summary>
[Module("pv")]
internal sealed class MonotonicClock
{
    private const long NanosecondsPerMillisecond = 1_000_000;

    private readonly Lock _lock = new();
    private long _last;

    /// <summary>Nanoseconds since the server started, as text. Only the milliseconds are measured.</summary>
    [Variable("TV(Sm)")]
    public Value Read(Run run)
    {
        long now = (run.Worker?.Loop.Now ?? 0) * NanosecondsPerMillisecond;
        lock (_lock)
        {
            _last = Math.Max(_last + 1, now);
            return run.Arena.Spell(_last);
        }
    }
}
