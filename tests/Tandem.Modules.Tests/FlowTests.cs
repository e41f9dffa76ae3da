using System.Reflection;
using Tandem.Testing.Flows;

namespace Tandem.Modules.Tests;

/// <summary>Plays each file under <c>flows/</c>, or under the folder that <c>TANDEM_FLOWS</c> names.</summary>
public sealed class FlowTests
{
    private static readonly string Folder = Environment.GetEnvironmentVariable("TANDEM_FLOWS")
        ?? typeof(FlowTests).Assembly.GetCustomAttributes<AssemblyMetadataAttribute>().Single(data => data.Key == "Flows").Value;

    public static IEnumerable<TheoryDataRow<string>> Flows() => Directory
        .EnumerateFiles(Folder, "*.flow", SearchOption.AllDirectories)
        .Select(path => Path.GetRelativePath(Folder, path))
        .Order(StringComparer.Ordinal)
        .Select(name => new TheoryDataRow<string>(name) { Label = name });

    [Theory]
    [MemberData(nameof(Flows))]
    public void Flow_passes(string name)
    {
        FlowResult result = new FlowPlayer(ModuleCatalog.Parts()).PlayFile(Path.Combine(Folder, name));

        Assert.True(result.Passed, result.ToString());
    }
}
