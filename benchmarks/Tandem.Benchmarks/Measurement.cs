using System.Diagnostics;

namespace Tandem.Benchmarks;

/// <summary>What an engine found: its matches, and the bytes in them.</summary>
internal readonly record struct Findings(int Matches, int Bytes)
{
    public static Findings GaveUp => new(-1, 0);

    public Findings And(int length) => new(Matches + 1, Bytes + length);
}

/// <summary>The median time of an engine on a case.</summary>
internal sealed record Measurement(TimeSpan Time, Findings Findings)
{
    private static readonly TimeSpan Span = TimeSpan.FromMilliseconds(150);

    /// <summary>Repeats the search for a short span. The first round only warms up, unless it fills the span.</summary>
    public static Measurement Of(Func<Findings> search)
    {
        List<TimeSpan> times = [];
        Findings findings;
        long start = Stopwatch.GetTimestamp();
        do
        {
            long before = Stopwatch.GetTimestamp();
            findings = search();
            times.Add(Stopwatch.GetElapsedTime(before));
        }
        while (Stopwatch.GetElapsedTime(start) < Span);

        TimeSpan[] sorted = [.. times.Skip(times.Count > 1 ? 1 : 0).Order()];
        return new Measurement(sorted[sorted.Length / 2], findings);
    }
}
