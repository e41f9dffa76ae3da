namespace Tandem.Script.Diagnostics;

/// <summary>Gathers the faults of one load, so that all are reported at once.</summary>
internal sealed class DiagnosticBag
{
    /// <summary>Further faults are dropped: by then the file is most likely not a config at all.</summary>
    public const int Limit = 200;

    private readonly List<Diagnostic> _items = [];

    public IReadOnlyList<Diagnostic> Items => _items;

    public bool HasErrors { get; private set; }

    public void Error(string code, string message, SourceSpan? span, string? label = null, string? help = null)
    {
        HasErrors = true;
        Add(new Diagnostic(Severity.Error, code, message, span, label, help));
    }

    public void Warning(string code, string message, SourceSpan? span, string? label = null, string? help = null) =>
        Add(new Diagnostic(Severity.Warning, code, message, span, label, help));

    private void Add(Diagnostic diagnostic)
    {
        if (_items.Count < Limit && !_items.Contains(diagnostic))
        {
            _items.Add(diagnostic);
        }
    }
}
