using System.Reflection;
using System.Text;
using Tandem.Scenarios.Tests;
using Tandem.Testing.Flows;
using Block = Tandem.Testing.Flows.Block;

namespace Tandem.Fuzz;

/// <summary>The project's own flows and cases, from which the targets take their seeds.</summary>
internal static class Corpus
{
    private static readonly string Tests = typeof(Corpus).Assembly
        .GetCustomAttributes<AssemblyMetadataAttribute>()
        .Single(data => data.Key == "Tests").Value!;

    private static readonly Lazy<Flow[]> Flows = new(() =>
    [
        .. Find("Tandem.Modules.Tests/flows", "*.flow").Select(path => FlowParser.Parse(path, File.ReadAllBytes(path))),
    ]);

    public static IEnumerable<string> Messages =>
        from flow in Flows.Value
        from step in flow.Steps
        from block in step.Expected.Prepend(step.Action)
        where block.Kind is "send" or "expect"
        select Wire.Read(Wire.ToDatagram(block.Text));

    public static IEnumerable<string> Configs =>
        SetUp.Where(block => block.Kind == "config").Select(block => block.Text);

    public static IEnumerable<CaseFile> Cases =>
        Find("Tandem.Scenarios.Tests/cases", "*.case").Select(path => CaseFile.Parse(Read(path)));

    /// <summary>Configs with mistakes, each followed by its report.</summary>
    public static IEnumerable<string> Diagnostics => Find("Tandem.Script.Tests/diagnostics", "*").Select(Read);

    private static IEnumerable<Block> SetUp => Flows.Value.SelectMany(flow => flow.SetUp);

    /// <summary>The files that flows put beside their configs.</summary>
    public static IEnumerable<string> Files(params string[] extensions) =>
        from block in SetUp
        where block.Kind == "file" && extensions.Contains(Path.GetExtension(block.Arguments[0]))
        select Wire.Read(Wire.ToFile(block.Text));

    private static string Read(string path) => File.ReadAllText(path, Encoding.Latin1);

    private static IEnumerable<string> Find(string folder, string pattern) =>
        Directory.GetFiles(Path.Combine(Tests, folder), pattern, SearchOption.AllDirectories)
            .Order(StringComparer.Ordinal);
}
