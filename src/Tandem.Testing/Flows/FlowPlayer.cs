using Tandem.Script.Modules;

namespace Tandem.Testing.Flows;

/// <summary>Plays flows in memory, on virtual time, and judges them. Many may be played at once.</summary>
internal sealed class FlowPlayer(IReadOnlyList<ModulePart> modules, int workers = 1)
{
    // A step that is recorded lasts longer than one that is played, which may move what a timer does to another step.
    private const int RecordingRounds = 4;

    public IReadOnlyList<ModulePart> Modules => modules;

    public int Workers => workers;

    public FlowDatabases Databases { get; init; } = new();

    public ConfigUnderTest Config { get; init; } = new();

    /// <summary>If there is one, it is told of the lines that each flow runs.</summary>
    public ScriptCoverage? Coverage { get; init; }

    /// <summary>Is given each flow's server before its config is read.</summary>
    public Action<MemoryServer>? Prepare { get; init; }

    public FlowResult PlayFile(string path) => Play(path, File.ReadAllBytes(path));

    /// <param name="path">Names the flow in the result, and is where the paths in it start.</param>
    public FlowResult Play(string path, ReadOnlySpan<byte> text) => Perform(path, text, isRecording: false).Result;

    /// <summary>
    /// Gives a flow that fails the answers of the server in place of its own, once it is seen to pass with them.
    /// </summary>
    public FlowResult Record(string path, byte[] text)
    {
        Performance played = Perform(path, text, isRecording: false);
        if (played.Result.Passed || played.Flow is null || played.Result.Failures[0].Kind == FailureKind.BadConfig)
        {
            return played.Result;
        }

        if (played.Flow.IsFromManual)
        {
            var remark = new FlowFailure(1, $"it is not recorded, because it says `{Flow.ManualMark}`");
            return played.Result with { Failures = [.. played.Result.Failures, remark] };
        }

        Performance taken = Perform(path, text, isRecording: true);
        for (int round = 0; round < RecordingRounds && taken.Observed is { } observed; round++)
        {
            byte[] recorded = FlowRewriter.Rewrite(taken.Flow!, observed);
            taken = Perform(path, recorded, isRecording: false);
            if (taken.Result.Passed)
            {
                return taken.Result with { Recorded = recorded };
            }

            // Its lines are those of a file that nobody has.
            if (taken.Observed is null || round == RecordingRounds - 1)
            {
                FlowFailure first = taken.Result.Failures[0];
                const string Message = "it is not recorded, because the server answers differently each time";
                return taken.Result with { Failures = [new FlowFailure(1, Message, $"{first.Message}\n{first.Detail}")] };
            }
        }

        return taken.Result;
    }

    private static bool Start(Flow flow, FlowSession session, List<FlowFailure> failures)
    {
        int line = flow.Config?.Line ?? 1;
        if (session.Start() is { } refusal)
        {
            if (flow.RefusedAt is null)
            {
                failures.Add(
                    new FlowFailure(line, "the server refused the config", refusal) { Kind = FailureKind.BadConfig });
            }

            return false;
        }

        failures.AddRange(Bugs(session, line));
        if (flow.RefusedAt is { } refusedAt)
        {
            failures.Add(new FlowFailure(refusedAt, "the server took a config that it must refuse"));
        }

        return flow.RefusedAt is null;
    }

    private static IEnumerable<FlowFailure> Bugs(FlowSession session, int line) => session.Log.TakeBugs()
        .Select(text => new FlowFailure(line, "the server logged a fault of its own", text + "\n"));

    private Performance Perform(string path, ReadOnlySpan<byte> text, bool isRecording)
    {
        Flow flow;
        try
        {
            flow = FlowParser.Parse(path, text);
        }
        catch (FlowException error)
        {
            return new Performance(new FlowResult(path, [FlowFailure.Of(error)], []), null, null);
        }

        using var session = new FlowSession(flow, this, isRecording);
        List<FlowFailure> failures = [];
        List<List<Block>> observed = [];
        string[]? logEnd = null;
        int differences = 0;
        try
        {
            foreach (Step step in Start(flow, session, failures) ? flow.Steps : [])
            {
                observed.Add(session.Play(step));
                if (!isRecording && StepComparison.Compare(step, observed[^1]) is { } difference)
                {
                    failures.Add(difference);
                    logEnd ??= session.Log.End;
                    differences++;
                }

                failures.AddRange(Bugs(session, step.Action.Line));
            }
        }
        catch (FlowException error)
        {
            failures.Add(FlowFailure.Of(error));
        }

        bool isWhole = failures.Count == differences && observed.Count == flow.Steps.Count;
        var result = new FlowResult(path, failures, logEnd ?? session.Log.End);
        return new Performance(result, flow, isWhole ? observed : null);
    }

    /// <param name="Observed">What followed each step; null unless all were played without a fault.</param>
    private sealed record Performance(FlowResult Result, Flow? Flow, List<List<Block>>? Observed);
}
