using System.Diagnostics;
using System.Runtime;

namespace Tandem.Net;

/// <summary>
/// Keeps the collector's pauses short. Nearly all that a growing server allocates stays alive, as transactions and
/// registrations do. The collector takes that as a reason to wait longer, and then stops all workers for tens of
/// milliseconds to move it. So a loop asks for a collection whenever there is a little to move.
/// </summary>
/// <param name="readAllocated">Gives the bytes ever allocated.</param>
/// <param name="collect">Collects the young generations, and gives the length of the pause.</param>
internal sealed class CollectionPacer(Func<long> readAllocated, Func<TimeSpan> collect)
{
    /// <summary>The bytes allocated after which a collection is due.</summary>
    public const long Step = 512 * 1024;

    /// <summary>
    /// The milliseconds after which less than a step is collected too. A young object in a pool marks each old one that
    /// comes to refer to it, and the next collection must look at them all.
    /// </summary>
    public const long Patience = 10_000;

    /// <summary>The milliseconds between two looks at what was allocated.</summary>
    public const int LeastGap = 10;

    /// <summary>However fast the server allocates, it runs this many times as long as it is paused from here.</summary>
    public const int RestFactor = 4;

    private long _nextLookAt;
    private long _collectedAt;
    private long _allocatedAtLast;

    // It takes two collections to make an object old.
    private bool _hasYoungSurvivors;

    /// <summary>Also has the old generation collected in the background, unless memory is short.</summary>
    public static CollectionPacer ForThisProcess()
    {
        GCSettings.LatencyMode = GCLatencyMode.SustainedLowLatency;
        return new CollectionPacer(() => GC.GetTotalAllocatedBytes(), CollectYoung);
    }

    /// <summary>For any loop, once it has sent what it had to.</summary>
    public void OnTurn(long now)
    {
        long due = Volatile.Read(ref _nextLookAt);
        if (now >= due && Interlocked.CompareExchange(ref _nextLookAt, long.MaxValue, due) == due)
        {
            long pause = (long)CollectIfDue(now).TotalMilliseconds;
            Volatile.Write(ref _nextLookAt, now + LeastGap + (pause * (1 + RestFactor)));
        }
    }

    private static TimeSpan CollectYoung()
    {
        long start = Stopwatch.GetTimestamp();
        GC.Collect(1);
        return Stopwatch.GetElapsedTime(start);
    }

    private TimeSpan CollectIfDue(long now)
    {
        long fresh = readAllocated() - _allocatedAtLast;
        if (fresh < Step && !(now - _collectedAt >= Patience && (fresh > 0 || _hasYoungSurvivors)))
        {
            return TimeSpan.Zero;
        }

        TimeSpan pause = collect();
        _allocatedAtLast = readAllocated();
        _collectedAt = now;
        _hasYoungSurvivors = fresh > 0;
        return pause;
    }
}
