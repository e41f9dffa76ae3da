using Microsoft.Diagnostics.Tracing;
using Microsoft.Diagnostics.Tracing.Parsers.Clr;

namespace Tandem.Benchmarks;

/// <summary>Reads a server's trace of the runtime: what it allocated, and for how long collections stopped it.</summary>
internal static class CollectorReport
{
    public const string Verb = "collector";

    private const int ShownTypes = 5;

    /// <param name="warmUp">From the server's start to its steady state.</param>
    public static void Write(string trace, TimeSpan warmUp, TextWriter output)
    {
        List<Pause> pauses = [];
        List<Sample> samples = [];
        Read(trace, pauses, samples);
        double steadyFrom = warmUp.TotalMilliseconds;
        List<Sample> steady = samples.FindAll(sample => sample.At >= steadyFrom);
        output.WriteLine($"warm-up: {Describe(pauses.FindAll(pause => pause.At < steadyFrom))}");
        output.WriteLine($"steady state: {Describe(pauses.FindAll(pause => pause.At >= steadyFrom))}");
        output.WriteLine($"allocated in the steady state: {steady.Sum(sample => sample.Bytes) / 1024} KB, in steps of 100");
        foreach (var type in steady.CountBy(sample => sample.Type).OrderByDescending(type => type.Value).Take(ShownTypes))
        {
            output.WriteLine($"  {type.Value} of {steady.Count} samples: {type.Key}");
        }
    }

    private static string Describe(List<Pause> pauses) => pauses.MaxBy(pause => pause.Length) is { } longest
        ? $"{pauses.Count} pauses, median {pauses.Select(pause => pause.Length).Order().ElementAt(pauses.Count / 2):F1} ms,"
            + $" longest {longest.Length:F1} ms (generation {longest.Generation}, at {longest.At / 1000:F1} s)"
        : "no pause";

    private static void Read(string trace, List<Pause> pauses, List<Sample> samples)
    {
        using var source = new EventPipeEventSource(trace);
        double? suspendedAt = null;
        int generation = 0;
        source.Clr.GCStart += start => generation = start.Depth;
        source.Clr.GCSuspendEEStart += suspension => suspendedAt =
            suspension.Reason is GCSuspendEEReason.SuspendForGC or GCSuspendEEReason.SuspendForGCPrep
                ? suspension.TimeStampRelativeMSec
                : null;
        source.Clr.GCRestartEEStop += restart =>
        {
            if (suspendedAt is { } at)
            {
                pauses.Add(new Pause(at, restart.TimeStampRelativeMSec - at, generation));
            }
        };
        source.Clr.GCAllocationTick +=
            tick => samples.Add(new Sample(tick.TimeStampRelativeMSec, tick.AllocationAmount64, tick.TypeName));
        try
        {
            source.Process();
        }
        catch (FormatException) when (samples.Count > 0)
        {
            // The rig kills the server, so its trace has no proper end.
        }
    }

    private sealed record Pause(double At, double Length, int Generation);

    private sealed record Sample(double At, long Bytes, string Type);
}
