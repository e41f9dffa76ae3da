using System.Runtime.CompilerServices;
using Tandem.Cli.Flags;
using Tandem.Net;
using Tandem.Proxy;
using Tandem.WebConsole;

namespace Tandem.Cli.Hosting;

/// <summary>Opens the management port, if the command line asks for it.</summary>
internal sealed class ConsolePort(IDisposable host, string url) : IDisposable
{
    public const string TokenVariable = "TANDEM_TOKEN";

    private const int MaxTokenBytes = 4096;

    public string Url => url;

    /// <param name="directory">Where a relative path starts.</param>
    /// <exception cref="CommandException">The token cannot be read.</exception>
    public static ConsolePort? Open(Server server, ServerFlags flags, string directory, Terminal terminal)
    {
        if (flags.ConsoleEndpoint is { } endpoint)
        {
            return Start(server, endpoint, ReadToken(flags.ConsoleTokenFile, directory), terminal);
        }

        return flags.ConsoleTokenFile is null
            ? null
            : throw new CommandException("`--console-token-file` is for a console", "add `--console PORT`");
    }

    /// <summary>The file's token, or else the environment's; null if there is neither.</summary>
    /// <exception cref="CommandException">The file cannot be read, or holds no token.</exception>
    public static string? ReadToken(string? file, string directory)
    {
        if (file is null)
        {
            return Environment.GetEnvironmentVariable(TokenVariable)?.Trim() is { Length: > 0 } given ? given : null;
        }

        try
        {
            using StreamReader reader = File.OpenText(Path.GetFullPath(file, directory));
            char[] text = new char[MaxTokenBytes + 1];
            int length = reader.ReadBlock(text);
            return length <= MaxTokenBytes && text.AsSpan(0, length).Trim() is { IsEmpty: false } token
                ? token.ToString()
                : throw new CommandException($"{file} must hold a token of 1 to {MaxTokenBytes} bytes");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new CommandException($"cannot read the console's token from {file}: {error.Message}");
        }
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
