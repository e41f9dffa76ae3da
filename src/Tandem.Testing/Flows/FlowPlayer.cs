using System.Text;
using DiffPlex.DiffBuilder;
using DiffPlex.DiffBuilder.Model;
using Tandem.Net;
using Tandem.Proxy;
using Tandem.Script.Modules;

namespace Tandem.Testing.Flows;

/// <summary>One way in which a flow failed.</summary>
/// <param name="Detail">Lines to show below the message.</param>
internal sealed record FlowFailure(int Line, string Message, string Detail = "");

/// <param name="LogEnd">The last entries of the server's log.</param>
internal sealed record FlowResult(string Path, IReadOnlyList<FlowFailure> Failures, IReadOnlyList<string> LogEnd)
{
    public bool Passed => Failures.Count == 0;

    public override string ToString()
    {
        IEnumerable<string> failures =
            Failures.Select(failure => $"{Path}:{failure.Line}: {failure.Message}\n{failure.Detail}");
        string log = LogEnd.Count == 0 ? "" : $"\nThe end of the server's log:\n{string.Join('\n', LogEnd)}\n";
        return Passed ? $"{Path}: passed\n" : string.Join('\n', failures) + log;
    }
}

/// <summary>Plays flows in memory, on virtual time, and judges them. Many may be played at once.</summary>
internal sealed class FlowPlayer(IReadOnlyList<ModulePart> modules, int workers = 1)
{
    private const int ShownEntries = 12;

    public FlowDatabases Databases { get; init; } = new();

    public FlowResult PlayFile(string path) => Play(path, File.ReadAllBytes(path));

    /// <param name="path">Only names the flow in the result.</param>
    public FlowResult Play(string path, ReadOnlySpan<byte> text)
    {
        Flow flow;
        try
        {
            flow = FlowParser.Parse(path, text);
        }
        catch (FlowException error)
        {
            return new FlowResult(path, [new FlowFailure(error.Line, error.Message)], []);
        }

        using var session = new FlowSession(flow, modules, workers, Databases);
        var failures = new List<FlowFailure>();
        try
        {
            if (Start(flow, session, failures))
            {
                PlaySteps(flow, session, failures);
            }
        }
        catch (FlowException error)
        {
            failures.Add(new FlowFailure(error.Line, error.Message));
        }

        IEnumerable<string> log =
            session.Server.Log.TakeLast(ShownEntries).Select(entry => Encoding.UTF8.GetString(entry.Line));
        return new FlowResult(path, failures, [.. log]);
    }

    private static bool Start(Flow flow, FlowSession session, List<FlowFailure> failures)
    {
        int line = flow.SetUp.Last(block => block.Kind == "config").Line;
        try
        {
            session.Start();
        }
        catch (ConfigRefusedException refusal)
        {
            if (flow.RefusedAt is null)
            {
                failures.Add(new FlowFailure(line, "the server refused the config", refusal.Message));
            }

            return false;
        }

        failures.AddRange(Bugs(session.Server.Log, line));
        if (flow.RefusedAt is { } refusedAt)
        {
            failures.Add(new FlowFailure(refusedAt, "the server took a config that it must refuse"));
        }

        return flow.RefusedAt is null;
    }

    private static void PlaySteps(Flow flow, FlowSession session, List<FlowFailure> failures)
    {
        foreach (Step step in flow.Steps)
        {
            int entries = session.Server.Log.Count;
            try
            {
                if (Compare(step, session.Play(step)) is { } difference)
                {
                    failures.Add(difference);
                }
            }
            catch (NetworkException looping)
            {
                throw new FlowException(step.Action.Line, looping.Message);
            }

            failures.AddRange(Bugs(session.Server.Log.Skip(entries), step.Action.Line));
        }
    }

    // A script may log at that level too, on purpose.
    private static IEnumerable<FlowFailure> Bugs(IEnumerable<LoggedEntry> entries, int line) => entries
        .Where(entry => entry is { Level: LogLevel.Bug, Source: ModuleAttribute.Core })
        .Select(entry => new FlowFailure(line, "the server logged a fault of its own", entry.Text + "\n"));

    private static FlowFailure? Compare(Step step, List<Block> observed)
    {
        string[] expected = [.. step.Expected.SelectMany(block => block.Lines)];
        string[] actual = [.. observed.SelectMany(block => block.Lines)];
        if (expected.SequenceEqual(actual))
        {
            return null;
        }

        int[] numbers = [.. step.Expected.SelectMany(block => Enumerable.Range(block.Line, block.Lines.Length))];
        int same = expected.AsSpan().CommonPrefixLength(actual);
        int line = same < numbers.Length ? numbers[same] : numbers.LastOrDefault(step.Action.Line);
        string message = $"after `{Wire.Decode(step.Action.Head)}` on line {step.Action.Line} (- expected, + happened)";
        return new FlowFailure(line, message, Difference(expected, actual));
    }

    private static string Difference(string[] expected, string[] actual)
    {
        DiffPaneModel diff =
            InlineDiffBuilder.Diff(string.Join('\n', expected), string.Join('\n', actual), ignoreWhiteSpace: false);
        return string.Concat(diff.Lines.Select(line =>
        {
            char sign = line.Type switch { ChangeType.Deleted => '-', ChangeType.Inserted => '+', _ => ' ' };
            return $"{sign} {Wire.Decode(line.Text)}\n";
        }));
    }
}
