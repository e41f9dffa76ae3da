namespace Tandem.Cli.Control;

/// <summary>The server has closed the connection, or no longer listens.</summary>
internal sealed class ServerGoneException(string message, string? help = null) : CommandException(message, help);

/// <summary>Carries a request to a server, and its answer back.</summary>
internal abstract class ControlLink : IDisposable
{
    /// <summary>A longer answer is an error.</summary>
    public const int MaxAnswer = 1024 * 1024 * 1024;

    /// <summary>The server's process, where the system tells it.</summary>
    public int? ProcessId { get; protected init; }

    public static CommandException Unauthorized(string address, string? token) => new(
        token is null ? $"{address} wants a token" : $"{address} refuses the token",
        $"set {AccessToken.Variable} to the server's, or name a file that holds it with --token-file");

    /// <exception cref="CommandException">The server cannot be reached, or has gone.</exception>
    public abstract Task<ReadOnlyMemory<byte>> AskAsync(byte[] request, CancellationToken limit);

    public abstract void Dispose();
}
