using System.Collections.Concurrent;
using System.Diagnostics;
using Tandem.Testing.Flows;

namespace Tandem.Cli.Test;

internal enum Verdict
{
    Passed,
    Recorded,

    /// <summary>The server did not do what the flow says.</summary>
    Failed,

    /// <summary>The flow could not be played.</summary>
    Error,
}

internal sealed record PlayedFlow(FlowResult Result, TimeSpan Time)
{
    public Verdict Verdict => Result.Failures switch
    {
        [] => Result.Recorded is null ? Verdict.Passed : Verdict.Recorded,
        var failures => failures.All(failure => failure.Kind == FailureKind.Difference) ? Verdict.Failed : Verdict.Error,
    };
}

/// <summary>Plays or records flows side by side. Whatever befalls one, the others go on.</summary>
internal sealed class FlowSuite(FlowPlayer player, bool records)
{
    /// <returns>In the order given, each as soon as those before it have ended.</returns>
    public IEnumerable<PlayedFlow> Play(IList<string> paths, int jobs) => Partitioner
        .Create(paths, EnumerablePartitionerOptions.NoBuffering)
        .AsParallel()
        .AsOrdered()
        .WithDegreeOfParallelism(jobs)
        .WithMergeOptions(ParallelMergeOptions.NotBuffered)
        .Select(path =>
        {
            long start = Stopwatch.GetTimestamp();
            return new PlayedFlow(Play(path), Stopwatch.GetElapsedTime(start));
        });

    private static FlowResult Fault(string path, string message, string detail = "") =>
        new(path, [new FlowFailure(1, message, detail) { Kind = FailureKind.BadFlow }], []);

    private FlowResult Play(string path)
    {
        try
        {
            if (new FileInfo(path).Length > FlowText.MaxBytes)
            {
                return Fault(path, $"a flow cannot have more than {FlowText.MaxBytes} bytes");
            }

            byte[] text = File.ReadAllBytes(path);
            FlowResult result = records ? player.Record(path, text) : player.Play(path, text);
            if (result.Recorded is { } recorded)
            {
                WholeFile.Write(path, recorded);
            }

            return result;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return Fault(path, error.Message);
        }
        catch (Exception fault)
        {
            return Fault(path, "Tandem has a fault of its own", $"{fault}\n");
        }
    }
}
