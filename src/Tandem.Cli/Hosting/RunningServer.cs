using Tandem.Proxy;

namespace Tandem.Cli.Hosting;

/// <summary>A server that has started, for a verb that does more than wait for its end.</summary>
/// <param name="Stopping">Completes when a signal or a command asks for the end.</param>
internal sealed record RunningServer(Server Server, string? ConsoleUrl, Task Stopping);
