using Tandem.Script.Diagnostics;
using Tandem.Script.Runtime;

namespace Tandem.Testing.Flows;

/// <summary>How often each line of one file was run. It lists only lines that hold a statement or a condition.</summary>
internal sealed class FileCoverage(string path)
{
    public string Path => path;

    public SortedDictionary<int, long> Lines { get; } = [];

    public SortedDictionary<(int Line, string Name), long> Routes { get; } = [];

    public int LinesRun => Lines.Values.Count(count => count > 0);
}

/// <summary>The lines that flows have run, by file. Flows may add to it at once.</summary>
internal sealed class ScriptCoverage
{
    private readonly SortedDictionary<string, FileCoverage> _files = new(StringComparer.Ordinal);

    /// <summary>Read it when all flows have ended.</summary>
    public IReadOnlyList<FileCoverage> Files => [.. _files.Values.Where(file => file.Lines.Count > 0)];

    public void Add(LineCounter counter, FlowFolder folder)
    {
        lock (_files)
        {
            Dictionary<string, (FileCoverage File, int Offset)> origins = [];
            (FileCoverage File, int Line) Locate(SourceSpan span)
            {
                if (!origins.TryGetValue(span.File.Path, out (FileCoverage File, int Offset) origin))
                {
                    (string path, int offset) = folder.OriginOf(span.File.Path);
                    origins[span.File.Path] = origin = (FileOf(Path.GetFullPath(path)), offset);
                }

                return (origin.File, span.Line + origin.Offset);
            }

            // A line has run as often as the busiest of its instructions.
            foreach (var line in counter.Places.GroupBy(place => Locate(place.Key.Span), place => place.Value))
            {
                SortedDictionary<int, long> lines = line.Key.File.Lines;
                lines[line.Key.Line] = lines.GetValueOrDefault(line.Key.Line) + line.Max();
            }

            foreach ((Route route, long count) in counter.Routes)
            {
                (FileCoverage file, int line) = Locate(route.Span);
                file.Routes[(line, $"{route}")] = file.Routes.GetValueOrDefault((line, $"{route}")) + count;
            }
        }
    }

    private FileCoverage FileOf(string path) => _files.GetValueOrDefault(path) ?? (_files[path] = new FileCoverage(path));
}
