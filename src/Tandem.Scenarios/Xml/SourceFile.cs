using System.Text;

namespace Tandem.Scenarios.Xml;

/// <summary>A scenario's raw text, and what is found to be wrong with it.</summary>
internal sealed class SourceFile(string name, string text)
{
    public const int MaxMegabytes = 16;

    /// <summary>Of errors, and of warnings.</summary>
    private const int MaxFindings = 20;
    private const int MaxShownColumns = 200;

    private readonly List<(int Position, string Text)> _errors = [];
    private readonly List<string> _warnings = [];
    private int[]? _lineStarts;

    public string Name => name;

    public string Text => text;

    public IReadOnlyList<string> Warnings => _warnings;

    public bool HasErrors => _errors.Count > 0;

    private int[] LineStarts =>
        _lineStarts ??= [0, .. Enumerable.Range(1, text.Length).Where(position => text[position - 1] == '\n')];

    /// <summary>From 1.</summary>
    public int LineOf(int position)
    {
        int found = Array.BinarySearch(LineStarts, position);
        return found >= 0 ? found + 1 : ~found;
    }

    /// <exception cref="ScenarioException">
    /// With all the errors, once no more would be shown: the help for each may search all names.
    /// </exception>
    public void Error(int position, string message, string? help = null)
    {
        if (_errors.Count < MaxFindings)
        {
            _errors.Add((position, Describe(position, message, help)));
        }

        if (_errors.Count == MaxFindings)
        {
            ThrowIfWrong();
        }
    }

    public void Warn(int position, string message, string? help = null)
    {
        if (_warnings.Count < MaxFindings)
        {
            _warnings.Add("warning: " + Describe(position, message, help));
        }
    }

    /// <summary>Notes what the work throws and goes on, so that one load finds every mistake.</summary>
    public T? Attempt<T>(int position, Func<T> work)
    {
        try
        {
            return work();
        }
        catch (ScenarioException mistake)
        {
            Error(mistake.Position ?? position, mistake.Message, mistake.Help);
            return default;
        }
    }

    public void ThrowIfWrong()
    {
        if (HasErrors)
        {
            IEnumerable<string> inOrder = _errors.OrderBy(error => error.Position).Select(error => error.Text);
            throw new ScenarioException(string.Join("\n\nerror: ", inOrder));
        }
    }

    /// <summary>The message, then the place and its line with a mark under it.</summary>
    public string Describe(int position, string message, string? help = null)
    {
        int line = LineOf(position);
        int start = LineStarts[line - 1];
        int end = line < LineStarts.Length ? LineStarts[line] - 1 : text.Length;
        string before = ByteText.Decode(text[start..Math.Min(position, end)]);
        string shown = ByteText.Decode(text[start..Math.Min(end, start + MaxShownColumns)]).Replace('\t', ' ');
        string margin = new(' ', $"{line}".Length);
        var report = new StringBuilder($"{message}\n{margin}--> {name}:{line}:{before.Length + 1}\n");
        report.Append(null, $"{margin} |\n{line} | {shown}\n{margin} | ");
        report.Append(' ', Math.Min(before.Length, shown.Length)).Append('^');
        return ByteText.Printable(help is null ? report.ToString() : $"{report}\n{margin} = {help}");
    }
}
