using System.Reflection;
using Tandem.Cli.Tests.Test;

namespace Tandem.Cli.Tests;

/// <summary>Plays the examples' flows as their documents say.</summary>
public sealed class TrunkEdgeTests
{
    private static readonly string Examples = typeof(TrunkEdgeTests).Assembly
        .GetCustomAttributes<AssemblyMetadataAttribute>().Single(data => data.Key == "Examples").Value;

    internal static string Example => Path.Combine(Examples, "trunk-edge");

    [Fact]
    public void The_flows_of_the_trunk_edge_pass()
    {
        (int code, string said) = TestShell.Run(Example);

        Assert.True(code == 0, said);
    }

    [Fact]
    public void The_flow_of_the_registrar_passes_on_its_config()
    {
        (int code, string said) =
            TestShell.Run("-f", Path.Combine(Examples, "registrar.cfg"), Path.Combine(Examples, "registrar.flow"));

        Assert.True(code == 0, said);
    }
}
