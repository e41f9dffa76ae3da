namespace Tandem.WebConsole.Views;

/// <summary>The last hour, as a reading for each second, so that a page that has just opened has charts.</summary>
internal sealed class History
{
    public const int Capacity = 3600;

    private readonly Reading[] _readings = new Reading[Capacity + 1];
    private readonly Lock _lock = new();
    private long _count;

    public void Add(Reading reading)
    {
        lock (_lock)
        {
            _readings[_count++ % _readings.Length] = reading;
        }
    }

    /// <summary>Every so many of the latest readings, from the oldest, and the very latest.</summary>
    /// <remarks>It is always the same ones that are picked, so a chart's past does not change as it moves.</remarks>
    public List<Reading> Latest(int count, int step)
    {
        lock (_lock)
        {
            List<Reading> picked = [];
            for (long number = Math.Max(0, _count - 1 - Math.Min(count, Capacity)); number < _count; number++)
            {
                if (number % step == 0 || number == _count - 1)
                {
                    picked.Add(_readings[number % _readings.Length]);
                }
            }

            return picked;
        }
    }
}
