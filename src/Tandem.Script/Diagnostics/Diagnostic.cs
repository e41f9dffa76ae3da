namespace Tandem.Script.Diagnostics;

internal enum Severity
{
    Warning,
    Error,

    /// <summary>No fault, and told only on request.</summary>
    Note,
}

/// <summary>One fault in a config.</summary>
/// <param name="Span">Null when the fault has no place, such as a file that cannot be read.</param>
/// <param name="Label">A few words printed beside the carets.</param>
/// <param name="Help">The likely fix.</param>
internal sealed record Diagnostic(
    Severity Severity,
    string Code,
    string Message,
    SourceSpan? Span,
    string? Label = null,
    string? Help = null)
{
    public string SeverityName => Severity.ToString().ToLowerInvariant();
}
