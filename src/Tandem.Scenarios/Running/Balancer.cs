using Tandem.Scenarios.Calls;

namespace Tandem.Scenarios.Running;

/// <summary>
/// Chooses a new call's worker. Calls stay on the conductor while it has time to spare, which keeps them in SIPp's
/// order and saves waking other threads; as it fills, a growing share goes to the others.
/// </summary>
/// <param name="isEven">Whether to deal them in turn, whatever the load.</param>
internal sealed class Balancer(Worker[] workers, bool isEven)
{
    public static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(100);

    private const double Busy = 0.7;
    private const double Idle = 0.4;
    private const double ShareStep = 0.1;

    private readonly TimeSpan[] _busyBefore = new TimeSpan[workers.Length];
    private long _measuredAt;
    private double _shareOfOthers = isEven ? (workers.Length - 1.0) / workers.Length : 0;
    private double _owedToOthers;
    private int _next;

    public bool IsAdaptive => !isEven && workers.Length > 1;

    /// <param name="here">The worker that asks. Any but the conductor keeps the call.</param>
    public Worker Choose(Worker here)
    {
        if (here != workers[0] || (_owedToOthers += _shareOfOthers) < 1 - 1e-9)
        {
            return here;
        }

        _owedToOthers--;
        _next = (_next % (workers.Length - 1)) + 1;
        return workers[_next];
    }

    /// <summary>On the conductor, at each <see cref="Interval"/>.</summary>
    public void Measure()
    {
        long now = workers[0].Loop.Now;
        double[] loads = new double[workers.Length];
        for (int index = 0; index < workers.Length; index++)
        {
            TimeSpan busy = workers[index].Loop.Counters.Busy;
            loads[index] = (busy - _busyBefore[index]).TotalMilliseconds / Math.Max(1, now - _measuredAt);
            _busyBefore[index] = busy;
        }

        _measuredAt = now;
        _shareOfOthers = NextShare(_shareOfOthers, loads[0], loads.Skip(1).Average());
    }

    /// <summary>Loads are the parts of the time that a worker was busy.</summary>
    public static double NextShare(double share, double ownLoad, double othersLoad)
    {
        double change = ownLoad > Busy && ownLoad > othersLoad ? ShareStep
            : ownLoad < Idle || ownLoad < othersLoad ? -ShareStep / 2
            : 0;
        return Math.Clamp(share + change, 0, 1);
    }
}
