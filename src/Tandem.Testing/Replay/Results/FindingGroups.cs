using System.Text;
using Tandem.Proxy.Tracing;
using Tandem.Script.Diagnostics;

namespace Tandem.Testing.Replay;

/// <summary>Gathers equal differences, and keeps the earliest of each as its example.</summary>
/// <param name="configured">The passwords in the config.</param>
internal sealed class FindingGroups(IReadOnlySet<string> configured)
{
    /// <summary>Further sorts of difference are counted together by their kind.</summary>
    public const int MaxGroups = 1000;

    /// <summary>Of an example.</summary>
    public const int MaxLines = 40;

    public const int MaxLineLength = 1000;

    private readonly Dictionary<(string Summary, string Lines, Doubt), (DifferenceGroup Group, Finding Example)> _groups =
        [];
    private readonly Dictionary<SourceFile, string[]> _scripts = [];

    /// <param name="consequences">The later differences of the same transaction.</param>
    public void Add(Finding finding, IEnumerable<Finding>? consequences = null)
    {
        string lines = string.Join(
            ' ', finding.Culprits.Select(culprit => $"{culprit.Span.File.Path}:{culprit.Span.Line}"));
        if (_groups.Count >= MaxGroups && !_groups.ContainsKey((finding.Summary, lines, finding.Doubt)))
        {
            finding = finding with { Summary = $"further differences of the kind `{finding.Kind}`" };
            lines = "";
        }

        (string, string, Doubt) key = (finding.Summary, lines, finding.Doubt);
        (DifferenceGroup group, Finding example) = _groups.TryGetValue(key, out var known)
            ? known
            : (new DifferenceGroup(finding.Kind, Mask(finding.Summary, finding), finding.Doubt), finding);
        _groups[key] = (group, finding.Packet < example.Packet ? finding : example);
        group.Count++;
        group.Packets.Add(finding.Packet);
        if (group.Packets.Count > DifferenceGroup.MaxPackets)
        {
            group.Packets.Remove(group.Packets.Max);
        }

        foreach (string summary in (consequences ?? []).Select(later => Secrets.MaskMessage(later.Summary)))
        {
            bool hasRoom = group.Consequences.Count < DifferenceGroup.MaxConsequences;
            string name = hasRoom || group.Consequences.ContainsKey(summary) ? summary : "others";
            group.Consequences[name] = group.Consequences.GetValueOrDefault(name) + 1;
        }
    }

    /// <summary>The most frequent first.</summary>
    public List<DifferenceGroup> Finish()
    {
        foreach ((DifferenceGroup group, Finding example) in _groups.Values)
        {
            group.CallId = Cut(Decode(example.CallId));
            group.Lines = [.. example.Lines.Take(MaxLines).Select(line => line[..2] + Mask(Decode(line[2..]), example))];
            group.Script = [.. example.Culprits
                .GroupBy(culprit => (culprit.Span.File, culprit.Span.Line), (_, ofLine) => ofLine.First() with
                {
                    Part = string.Join("; ", ofLine.Select(culprit => culprit.Part)),
                })
                .Select(culprit => Show(culprit, example))];
            group.Conditions = [.. example.Conditions.Select(condition => Show(condition, example))];
        }

        return [.. _groups.Values
            .Select(each => each.Group)
            .OrderByDescending(each => each.Count)
            .ThenBy(each => each.Packets.Min)];
    }

    private static string Decode(string bytes) => Encoding.UTF8.GetString(Encoding.Latin1.GetBytes(bytes));

    private static string Cut(string text) => text.Length > MaxLineLength ? $"{text[..MaxLineLength]}..." : text;

    private string Mask(string text, Finding finding) => Cut(new Secrets([.. configured, .. finding.Secrets]).Mask(text));

    private ScriptLine Show(Culprit culprit, Finding example)
    {
        SourceFile file = culprit.Span.File;
        if (!_scripts.TryGetValue(file, out string[]? lines))
        {
            _scripts[file] = lines = new Secrets(configured).MaskScript(Encoding.UTF8.GetString(file.Content)).Split('\n');
        }

        string text = lines.ElementAtOrDefault(culprit.Span.Line - 1)?.Trim() ?? "";
        return new ScriptLine(file.Path, culprit.Span.Line, Cut(text), Mask(culprit.Part, example));
    }
}
