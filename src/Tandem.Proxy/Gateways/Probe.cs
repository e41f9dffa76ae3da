using Tandem.Proxy.Transactions;

namespace Tandem.Proxy.Gateways;

/// <summary>A request that asks a gateway whether it is there. Its texts must outlast any run.</summary>
/// <param name="Uri">The Request-URI, and the To.</param>
/// <param name="From">A URI, or a whole value with the URI in angle brackets.</param>
internal sealed record Probe(Text Uri, Text From)
{
    private static readonly Text Options = Text.From("OPTIONS");

    public Text Method { get; init; } = Options;

    /// <summary>Null leaves the choice to the server.</summary>
    public ListenSocket? Socket { get; init; }

    /// <summary>An outbound proxy; empty sends to <see cref="Uri"/>.</summary>
    public Text NextHop { get; init; }

    /// <summary>More headers, as whole lines.</summary>
    public Text Headers { get; init; }

    /// <summary>The wait for a final reply; zero leaves it to <c>fr_timer</c>.</summary>
    public TimeSpan Timeout { get; init; }

    public LocalRequest ToRequest()
    {
        byte[] from = From.Span.Contains((byte)'<') ? [.. From.Span] : [(byte)'<', .. From.Span, (byte)'>'];
        byte[] lines = [.. "To: <"u8, .. Uri.Span, .. ">\r\nFrom: "u8, .. from, .. "\r\n"u8, .. Headers.Span];
        return new LocalRequest(Method, Uri, new Text(lines)) { NextHop = NextHop, Socket = Socket, Timeout = Timeout };
    }

    /// <summary>Why it may not be sent. Addresses come from tables, and must not add headers of their own.</summary>
    public string? Check() =>
        Uri.Span.ContainsAny("\r\n"u8) || From.Span.ContainsAny("\r\n"u8) ? "an address has a line end" : null;
}
