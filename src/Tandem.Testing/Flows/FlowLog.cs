using Tandem.Proxy;
using Tandem.Script.Modules;

namespace Tandem.Testing.Flows;

/// <summary>Reads a server's log for a flow: the marked lines, the server's own faults, and the last entries.</summary>
internal sealed class FlowLog(FlowFolder folder)
{
    private const int ShownEntries = 12;
    private const string Mark = ">> ";

    private readonly Queue<LoggedEntry> _last = [];
    private readonly List<string> _bugs = [];
    private readonly List<string> _marked = [];

    public string[] End => [.. _last.Select(entry => folder.Relocate(Wire.Show(Wire.Read(entry.Line))))];

    /// <summary>How many marked lines wait to be taken.</summary>
    public int MarkedCount => _marked.Count;

    public void Add(IEnumerable<LoggedEntry> entries)
    {
        foreach (LoggedEntry entry in entries)
        {
            _last.Enqueue(entry);
            if (_last.Count > ShownEntries)
            {
                _last.Dequeue();
            }

            // A script may log at that level too, on purpose.
            if (entry is { Level: LogLevel.Bug, Source: ModuleAttribute.Core })
            {
                _bugs.Add(entry.Text);
            }

            _marked.AddRange(MarkedLines(entry));
        }
    }

    public string[] TakeMarked() => Take(_marked);

    public string[] TakeBugs() => Take(_bugs);

    private static string[] Take(List<string> lines)
    {
        string[] taken = [.. lines];
        lines.Clear();
        return taken;
    }

    private static IEnumerable<string> MarkedLines(LoggedEntry entry) => Wire.Read(entry.Line)
        .Replace("\r", "{cr}")
        .Split('\n')
        .Where(line => line.Contains(Mark, StringComparison.Ordinal))
        .Select(line => Wire.Cut(line, Mark).After.TrimEnd(' ', '\t', '\v', '\f'))
        .Select(text => text == "" ? "{empty}" : text);
}
