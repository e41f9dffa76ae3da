namespace Tandem.Modules.Dispatcher;

/// <summary>How long a destination takes to answer probes, in milliseconds. Any thread may use it.</summary>
/// <param name="normal">What to start from; 0 to start from the first answers.</param>
internal sealed class LatencyStats(int normal)
{
    // A given latency weighs as much as this many answers, so that congestion does not soon pass for normal.
    private const int WeightOfNormal = 10_000;

    // Some weeks of a probe each second. Older answers fade.
    private const int LongestMemory = 2_000_000;

    // Until there are this many, the estimate is the average.
    private const int LeastForEstimate = 10;

    private readonly Lock _lock = new();
    private int _count = normal > 0 ? WeightOfNormal : 0;
    private double _squares;

    public double Average { get; private set; } = normal;

    /// <summary>An exponentially weighted average, which follows the latest answers.</summary>
    public double Estimate { get; private set; } = normal;

    public double Deviation { get; private set; }

    public int Max { get; private set; } = normal;

    public int Timeouts { get; private set; }

    public bool IsMeasured { get; private set; }

    /// <summary>How far the estimate is above the average.</summary>
    public int Congestion => (int)Math.Max(0, Estimate - Average);

    public void AddTimeout()
    {
        lock (_lock)
        {
            Timeouts++;
        }
    }

    /// <param name="alpha">The share of this answer in the estimate.</param>
    public void Add(int milliseconds, double alpha)
    {
        lock (_lock)
        {
            // Welford's running variance.
            _squares -= _count == LongestMemory ? _squares / _count : 0;
            _count = Math.Min(_count + 1, LongestMemory);
            double distance = milliseconds - Average;
            Average += distance / _count;
            _squares += distance * (milliseconds - Average);
            Deviation = _count > 1 ? Math.Sqrt(_squares / (_count - 1)) : 0;
            Estimate = _count < LeastForEstimate ? Average : Estimate + (alpha * (milliseconds - Estimate));
            Max = Math.Max(Max, milliseconds);
            IsMeasured = true;
        }
    }
}
