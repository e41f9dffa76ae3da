using Tandem.Script.Binding;
using Tandem.Script.Migration;

namespace Tandem.Script.Diagnostics;

/// <summary>Gathers the faults of one load, so that all are reported at once.</summary>
internal sealed class DiagnosticBag
{
    /// <summary>
    /// Of errors, and of warnings. More are dropped: by then the file is most likely not a config at all.
    /// </summary>
    public const int Limit = 200;

    private readonly List<Diagnostic> _items = [];
    private int _errors;

    /// <summary>File by file, from top to bottom, whichever stage found them.</summary>
    public IReadOnlyList<Diagnostic> Items =>
        [.. _items.GroupBy(item => item.Span?.File?.Path).SelectMany(file => file.OrderBy(item => item.Span?.Line))];

    /// <summary>The codes of the warnings that are not wanted.</summary>
    public IReadOnlyCollection<string> Allowed { get; init; } = [];

    /// <summary>Set if the config needs modules that Tandem lacks.</summary>
    public MigrationReport? Migration { get; private set; }

    public bool HasErrors => _errors > 0;

    /// <summary>True once there are so many errors that reading on is of no use.</summary>
    public bool IsFull => _errors >= Limit;

    /// <summary>Ends a walk once its errors would be dropped, as the help for each may search all names.</summary>
    public IEnumerable<T> UntilFull<T>(IEnumerable<T> items) => items.TakeWhile(_ => !IsFull);

    public void Error(string code, string message, SourceSpan? span, string? label = null, string? help = null) =>
        Add(new Diagnostic(Severity.Error, code, message, span, label, help));

    public void Warning(string code, string message, SourceSpan? span, string? label = null, string? help = null) =>
        Add(new Diagnostic(Severity.Warning, code, message, span, label, help));

    /// <summary>Adds or renews the report: one error, which stands for all the later ones that it explains.</summary>
    public void Add(MigrationReport report)
    {
        _errors -= _items.RemoveAll(item => item.Code == BindingCodes.MissingModules);
        Add(report.ToDiagnostic());
        Migration = report;
    }

    public void Add(Diagnostic diagnostic)
    {
        bool isError = diagnostic.Severity == Severity.Error;
        if ((isError ? _errors : _items.Count - _errors) < Limit && !_items.Contains(diagnostic) && IsWanted(diagnostic))
        {
            _errors += isError ? 1 : 0;
            _items.Add(diagnostic);
        }
    }

    private bool IsWanted(Diagnostic diagnostic) =>
        Migration?.Explains(diagnostic) != true
        && (diagnostic.Severity == Severity.Error
            || !(Allowed.Contains(diagnostic.Code) || AllowComment.Covers(diagnostic)));
}
