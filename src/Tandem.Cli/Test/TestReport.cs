using System.Globalization;
using Tandem.Testing.Flows;

namespace Tandem.Cli.Test;

/// <summary>Tells whoever runs the flows of each that did not pass, and sums up.</summary>
internal sealed class TestReport(Terminal terminal, bool isVerbose)
{
    // What the server says of a config, with how many flows it has stopped.
    private readonly OrderedDictionary<string, int> _refusals = [];
    private readonly List<PlayedFlow> _flows = [];

    public IReadOnlyList<PlayedFlow> Flows => _flows;

    public int Count(Verdict verdict) => _flows.Count(flow => flow.Verdict == verdict);

    public void Add(PlayedFlow played)
    {
        _flows.Add(played);
        FlowResult result = played.Result;
        if (result.Failures is [{ Kind: FailureKind.BadConfig } refusal])
        {
            AddRefusal(result.Path, refusal);
        }
        else if (!result.Passed)
        {
            terminal.Say((isVerbose ? result : Abridge(result)).ToString().TrimEnd('\n') + "\n");
        }
        else if (isVerbose || played.Verdict == Verdict.Recorded)
        {
            terminal.Say($"{result.Path}: {(played.Verdict == Verdict.Recorded ? "recorded" : "passed")}");
        }
    }

    public void Finish(TimeSpan elapsed)
    {
        if (_refusals.Values.Sum() is var refused && refused > _refusals.Count)
        {
            terminal.Say($"{refused} flows were not played, because the server refused the config as shown above\n");
        }

        (Verdict Verdict, string Name)[] kinds =
        [
            (Verdict.Passed, "passed"),
            (Verdict.Recorded, "recorded"),
            (Verdict.Failed, "failed"),
            (Verdict.Error, "could not be played"),
        ];
        IEnumerable<string> counts = kinds
            .Where(kind => kind.Verdict is Verdict.Passed or Verdict.Failed || Count(kind.Verdict) > 0)
            .Select(kind => $"{Count(kind.Verdict)} {kind.Name}");
        terminal.Say(
            string.Create(CultureInfo.InvariantCulture, $"{string.Join(", ", counts)} in {elapsed.TotalSeconds:0.00} s"));
    }

    // The steps after one that differs mostly differ because of it.
    private static FlowResult Abridge(FlowResult result)
    {
        FlowFailure[] later = [.. result.Failures.Skip(1).Where(failure => failure.IsOfStep)];
        if (later.Length == 0)
        {
            return result;
        }

        string steps = later.Length == 1 ? "1 later step differs" : $"{later.Length} later steps differ";
        var remark = new FlowFailure(later[0].Line, $"{steps} too; -v shows all");
        return result with { Failures = [result.Failures[0], remark, .. result.Failures.Skip(1).Except(later)] };
    }

    private void AddRefusal(string path, FlowFailure refusal)
    {
        if (_refusals.TryAdd(refusal.Detail, 0))
        {
            terminal.Say($"{path}:{refusal.Line}: {refusal.Message}\n{refusal.Detail}");
        }

        _refusals[refusal.Detail]++;
    }
}
