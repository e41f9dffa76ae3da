using Tandem.Script.Diagnostics;

namespace Tandem.Proxy;

/// <summary>What became of a reload.</summary>
internal sealed class ReloadReport
{
    /// <summary>Further warnings of modules are only in the log.</summary>
    public const int MaxLogged = 100;

    private readonly List<string> _logged = [];

    /// <summary>Why the config was refused; null if it was not.</summary>
    public string? Refusal { get; set; }

    public DiagnosticBag Diagnostics { get; } = new();

    public List<string> Notes { get; } = [];

    public List<string> NeedsRestart { get; } = [];

    /// <summary>The config's own with their source lines, and then what modules logged as they started.</summary>
    public IEnumerable<string> Warnings => Diagnostics.Items
        .Where(diagnostic => diagnostic.Severity != Severity.Error)
        .Select(DiagnosticRenderer.Render)
        .Concat(_logged.Select(line => $"warning: {line}"));

    public void AddLogged(string line)
    {
        if (_logged.Count <= MaxLogged)
        {
            _logged.Add(_logged.Count < MaxLogged ? line : "there are more warnings in the log");
        }
    }
}
