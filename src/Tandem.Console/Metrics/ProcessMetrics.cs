using System.Diagnostics;
using Tandem.Proxy.Metrics;

namespace Tandem.WebConsole.Metrics;

/// <summary>The process and its collector, under the names that Prometheus' own clients use.</summary>
internal static class ProcessMetrics
{
    public static IEnumerable<Metric> All =>
    [
        Metric.Counter(
            "process_cpu_seconds_total", "Processor time used.", () => Environment.CpuUsage.TotalTime.TotalSeconds),
        Metric.Gauge("process_resident_memory_bytes", "Resident memory.", () => Environment.WorkingSet),
        Metric.Gauge("process_open_fds", "Open files and sockets.", () => Ask(process => process.HandleCount)),
        Metric.Gauge(
            "process_start_time_seconds",
            "When the process started, in Unix seconds.",
            () => Ask(process => new DateTimeOffset(process.StartTime).ToUnixTimeSeconds())),
        Metric.Counter("dotnet_gc_collections_total", "Collections that included each generation.", () =>
            from generation in Enumerable.Range(0, GC.MaxGeneration + 1)
            select new Sample(GC.CollectionCount(generation), ("generation", $"{generation}"))),
        Metric.Counter(
            "dotnet_gc_pause_seconds_total",
            "The time for which the collector has held up all threads.",
            () => GC.GetTotalPauseDuration().TotalSeconds),
        Metric.Counter("dotnet_gc_allocated_bytes_total", "Bytes ever allocated.", () => GC.GetTotalAllocatedBytes()),
        Metric.Gauge("dotnet_gc_heap_bytes", "Bytes of objects on the heap.", () => GC.GetTotalMemory(false)),
    ];

    private static double Ask(Func<Process, double> read)
    {
        using var process = Process.GetCurrentProcess();
        return read(process);
    }
}
