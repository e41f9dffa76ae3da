using Tandem.Script.Binding;
using Tandem.Script.Diagnostics;

namespace Tandem.Script.Migration;

/// <summary>One use of something that Tandem lacks.</summary>
/// <param name="Module">Null for a function of which no module is known.</param>
/// <param name="Kind">As the report spells it: <c>module</c>, <c>parameter</c>, <c>function</c> and so on.</param>
/// <param name="Reason">Set if Tandem has the module, and refuses this of it.</param>
internal sealed record Lack(string? Module, string Kind, string Name, SourceSpan Span, string? Reason = null);

/// <summary>All that a config with missing modules lacks, which is told as one error.</summary>
/// <param name="lacks">The missing modules come first.</param>
/// <param name="explained">The places whose own errors would only repeat it.</param>
internal sealed class MigrationReport(IReadOnlyList<Lack> lacks, IReadOnlySet<SourceSpan> explained)
{
    public const string ModuleKind = "module";

    private const int ShownPlaces = 12;
    private const string Indent = "    ";

    public IReadOnlyList<Lack> Lacks => lacks;

    public MigrationReport With(Lack lack) => new([.. lacks, lack], explained);

    public bool Explains(Diagnostic diagnostic) => diagnostic.Span is { } span && explained.Contains(span);

    public Diagnostic ToDiagnostic()
    {
        IGrouping<string, Lack>[] modules = [.. lacks.Where(lack => lack.Kind == ModuleKind).GroupBy(lack => lack.Name)];
        ILookup<string?, Lack> uses =
            lacks.Where(lack => lack.Kind != ModuleKind && lack.Reason is null).ToLookup(lack => lack.Module);
        List<string> lines = [];
        foreach (IGrouping<string, Lack> module in modules)
        {
            string remark = uses.Contains(module.Key) ? "" : "; the script names nothing of it";
            lines.Add($"{module.Key}, loaded at {Places(module)}{remark}");
            lines.AddRange(List(uses[module.Key]));
        }

        AddSection(lines, "functions that may belong to those", [.. uses[null]]);
        AddSection(lines, "refused by modules that Tandem has", [.. lacks.Where(lack => lack.Reason is not null)]);
        string count = modules.Length == 1 ? "a module" : $"{modules.Length} modules";
        string names = string.Join(", ", modules.Select(module => module.Key));
        return new Diagnostic(
            Severity.Error,
            BindingCodes.MissingModules,
            $"the config needs {count} that Tandem does not have: {names}",
            lacks[0].Span,
            Help: string.Join('\n', lines));
    }

    private void AddSection(List<string> lines, string heading, Lack[] uses)
    {
        if (uses.Length > 0)
        {
            lines.Add(heading);
            lines.AddRange(List(uses));
        }
    }

    private IEnumerable<string> List(IEnumerable<Lack> uses) =>
        from use in uses
        group use by (use.Module, use.Kind, use.Name, use.Reason) into same
        orderby same.Key.Kind != "parameter", same.Key.Kind
        let owner = same.Key.Reason is null ? "" : $" of {same.Key.Module}"
        let reason = same.Key.Reason is null ? "" : $"; {same.Key.Reason}"
        select $"{Indent}{same.Key.Kind} {same.Key.Name}{owner}: {Places(same)}{reason}";

    private string Places(IEnumerable<Lack> uses)
    {
        (string Path, int Line)[] places = [.. uses.Select(use => (use.Span.File.Path, use.Span.Line)).Distinct()];
        IEnumerable<string> files =
            from place in places.Take(ShownPlaces)
            group place.Line by place.Path into file
            let other = file.Key == lacks[0].Span.File.Path ? "" : $" of {file.Key}"
            select $"{(file.Count() == 1 ? "line" : "lines")} {string.Join(", ", file)}{other}";
        return string.Join(", ", files) + (places.Length > ShownPlaces ? $" and {places.Length - ShownPlaces} more" : "");
    }
}
