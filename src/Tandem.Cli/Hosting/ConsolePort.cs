using System.Runtime.CompilerServices;
using Tandem.Cli.Flags;
using Tandem.Net;
using Tandem.Proxy;
using Tandem.WebConsole;

namespace Tandem.Cli.Hosting;

/// <summary>Opens the management port, if the command line asks for it.</summary>
internal sealed class ConsolePort(IDisposable host, string url) : IDisposable
{
    public string Url => url;

    /// <param name="directory">Where a relative path starts.</param>
    /// <exception cref="CommandException">The token cannot be read.</exception>
    public static ConsolePort? Open(Server server, ServerFlags flags, string directory, Terminal terminal)
    {
        if (flags.ConsoleEndpoint is { } endpoint)
        {
            string? file = flags.ConsoleTokenFile is { } given ? Path.GetFullPath(given, directory) : null;
            return Start(server, endpoint, AccessToken.Read(file), terminal);
        }

        return flags.ConsoleTokenFile is null
            ? null
            : throw new CommandException("`--console-token-file` is for a console", "add `--console PORT`");
    }

    public void Dispose() => host.Dispose();

    // Apart, so that a server without a console does not load ASP.NET.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static ConsolePort Start(Server server, Endpoint endpoint, string? token, Terminal terminal)
    {
        var host = ConsoleHost.Start(server, endpoint, token);
        terminal.Say($"Console: {host.Url}");
        return new ConsolePort(host, host.Url);
    }
}
