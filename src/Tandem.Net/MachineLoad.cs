using System.Globalization;

namespace Tandem.Net;

/// <summary>How busy the machine has been, and how far behind the UDP sockets are.</summary>
/// <param name="Busy">Processor time since some start, in the unit of <paramref name="Total"/>.</param>
/// <param name="Total">The same with the idle time.</param>
internal readonly record struct MachineLoad(long Busy, long Total, long QueuedBytes)
{
    /// <summary>Where there is no <c>/proc/stat</c>, only this process counts.</summary>
    public static MachineLoad Read(long queuedBytes)
    {
        try
        {
            return Parse(File.ReadLines("/proc/stat").First(), queuedBytes);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            long busy = (long)Environment.CpuUsage.TotalTime.TotalMilliseconds;
            return new MachineLoad(busy, Environment.TickCount64 * Environment.ProcessorCount, queuedBytes);
        }
    }

    /// <param name="line">
    /// <c>cpu user nice system idle iowait irq softirq steal</c>, and then what counts twice.
    /// </param>
    public static MachineLoad Parse(string line, long queuedBytes)
    {
        string[] words = line.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        long[] times = [.. words.Skip(1).Take(8).Select(word => long.Parse(word, CultureInfo.InvariantCulture))];
        return new MachineLoad(times.Sum() - times[3], times.Sum(), queuedBytes);
    }

    /// <summary>The share of the processors' time that was used since an earlier reading, from 0 to 1.</summary>
    public double UsageSince(MachineLoad earlier) =>
        Total > earlier.Total ? Math.Clamp((double)(Busy - earlier.Busy) / (Total - earlier.Total), 0, 1) : 0;
}
