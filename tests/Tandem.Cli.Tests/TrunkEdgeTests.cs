using System.Reflection;
using System.Text;
using System.Text.RegularExpressions;
using Tandem.Modules;
using Tandem.Testing.Flows;

namespace Tandem.Cli.Tests;

/// <summary>Plays the flows of <c>examples/trunk-edge</c> on the database that its README makes.</summary>
public sealed class TrunkEdgeTests
{
    internal static readonly string Example = Path.Combine(
        typeof(TrunkEdgeTests).Assembly.GetCustomAttributes<AssemblyMetadataAttribute>()
            .Single(data => data.Key == "Examples").Value,
        "trunk-edge");

    public static TheoryData<string> Flows =>
        [.. Directory.EnumerateFiles(Path.Combine(Example, "flows")).Select(Path.GetFileName).Order()];

    [Theory]
    [MemberData(nameof(Flows))]
    public void Flow_passes(string name)
    {
        using var folder = new Folder();
        string database = folder["peers.db"];
        Command("db", "init", $"sqlite:///{database}");
        Command("db", "import", $"sqlite:///{database}", "peers", Path.Combine(Example, "peers.csv"));
        var player = new FlowPlayer(ModuleCatalog.Parts()) { Databases = new MadeDatabase(database) };

        FlowResult result = player.PlayFile(Path.Combine(Example, "flows", name));

        Assert.True(result.Passed, result.ToString());
    }

    private static void Command(params string[] arguments)
    {
        using var said = new MemoryStream();
        using var terminal = new Terminal(Stream.Null, said, said);
        int code = TandemCommand.Run(arguments, terminal);
        Assert.True(code == 0, Encoding.UTF8.GetString(said.ToArray()));
    }

    /// <summary>Points a flow at the config and the database, which it expects in its own folder.</summary>
    private sealed class MadeDatabase(string file) : FlowDatabases
    {
        public override string Adapt(string config) => Regex
            .Replace(config, "sqlite:///[^\"]+", _ => $"sqlite:///{file}")
            .Replace("edge.cfg", Path.Combine(Example, "edge.cfg"), StringComparison.Ordinal);

        public override string Run(string path, string sql) => base.Run(file, sql);
    }
}
