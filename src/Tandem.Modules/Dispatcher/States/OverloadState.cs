namespace Tandem.Modules.Dispatcher;

/// <summary>
/// The share of requests that a destination has asked to be spared (RFC 7339). Any thread may use it.
/// </summary>
internal sealed class OverloadState(DestinationAttributes attributes)
{
    private readonly Lock _lock = new();

    /// <summary>Of 100 requests.</summary>
    public int Rate { get; private set; } =
        Math.Clamp(attributes.OverloadRate, attributes.MinOverloadRate, attributes.MaxOverloadRate);

    public long Sequence { get; private set; }

    /// <summary>When the rate ends, in microseconds since 1970; 0 if none was ever set.</summary>
    public long EndsAt { get; private set; }

    /// <summary>How far it is through its 100 requests.</summary>
    public int Position { get; private set; }

    /// <summary>False if the sequence number is not above the last one.</summary>
    public bool TrySet(int rate, DateTimeOffset end, long sequence)
    {
        lock (_lock)
        {
            if (sequence <= Sequence)
            {
                return false;
            }

            Rate = Math.Clamp(rate, attributes.MinOverloadRate, attributes.MaxOverloadRate);
            EndsAt = Microseconds(end);
            Sequence = sequence;
            return true;
        }
    }

    /// <summary>Counts a request, and says whether it is one of those to spare, which are evenly spread.</summary>
    public bool Sheds(DateTimeOffset now)
    {
        lock (_lock)
        {
            if (Microseconds(now) >= EndsAt)
            {
                return false;
            }

            bool sheds = Position * Rate % 100 < Rate;
            Position = (Position + 1) % 100;
            return sheds;
        }
    }

    private static long Microseconds(DateTimeOffset time) =>
        (time - DateTimeOffset.UnixEpoch).Ticks / TimeSpan.TicksPerMicrosecond;
}
