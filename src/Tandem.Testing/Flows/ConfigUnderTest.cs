using Tandem.Proxy;
using Tandem.Script.Syntax;

namespace Tandem.Testing.Flows;

/// <summary>What the command line says about the server of each flow. Its delegates are called from any thread.</summary>
internal sealed record ConfigUnderTest
{
    /// <summary>The config of the flows that have none of their own.</summary>
    public string? Path { get; init; }

    public ReadOptions Reading { get; init; } = new()
    {
        ReadFile = path => File.Exists(path) ? File.ReadAllBytes(path) : null,
        GetEnvironment = Environment.GetEnvironmentVariable,
    };

    public ServerOptions Server { get; init; } = new() { GetEnvironment = Environment.GetEnvironmentVariable };
}
