using System.Text;
using Tandem.Net;
using Tandem.Proxy;
using Tandem.Script.Diagnostics;

namespace Tandem.Testing;

/// <summary>A datagram that left the server.</summary>
internal sealed record SentDatagram(Endpoint From, Endpoint To, byte[] Bytes, TimeSpan At)
{
    public string Text => Encoding.UTF8.GetString(Bytes);

    public string FirstLine => Text.Split("\r\n", 2)[0];
}

/// <summary>An entry of the server's log.</summary>
/// <param name="Text">What was said.</param>
/// <param name="Line">The same as it would be written, after its level, prefix and source.</param>
internal sealed record LoggedEntry(LogLevel Level, string Source, string Text, byte[] Line);

/// <summary>The server did not take a config. The message is what the command would have printed.</summary>
internal sealed class ConfigRefusedException(string message, Exception? cause = null) : Exception(message, cause)
{
    /// <summary>Empty if the config was read, and could not start.</summary>
    public IReadOnlyList<Diagnostic> Diagnostics { get; init; } = [];
}
