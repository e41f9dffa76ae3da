using Tandem.Proxy;

namespace Tandem.Testing;

/// <summary>What the command line would say to a <see cref="MemoryServer"/>.</summary>
internal sealed record MemoryServerOptions
{
    public ServerOptions Server { get; init; } = new() { Workers = 1, Seed = 1, Listen = ["udp:127.0.0.1:5060"] };

    /// <summary>Where the config is taken to lie, and where the relative paths of its includes start.</summary>
    public string Folder { get; init; } = Path.GetTempPath();
}
