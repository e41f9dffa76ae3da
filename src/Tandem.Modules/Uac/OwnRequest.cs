using System.Security.Cryptography;
using Tandem.Proxy.Transactions;

namespace Tandem.Modules.Uac;

/// <summary>A request of the server's own, which can be sent again with credentials. Its texts must last.</summary>
/// <param name="From">A URI, or a whole value with angle brackets. So is <paramref name="To"/>.</param>
internal sealed record OwnRequest(Text Method, Text Uri, Text From, Text To, Text CallId)
{
    /// <summary>Kamailio's first CSeq.</summary>
    public const long FirstSequence = 10;

    public long Sequence { get; init; } = FirstSequence;

    /// <summary>Counts unless <see cref="From"/> has one.</summary>
    public Text FromTag { get; private init; }

    /// <summary>Whole lines.</summary>
    public Text Headers { get; init; }

    /// <summary>The line that answers a challenge.</summary>
    public Text Authorization { get; init; }

    public Text Body { get; init; }

    public Text NextHop { get; init; }

    public Text Socket { get; init; }

    public TimeSpan Timeout { get; init; }

    public TimeSpan InviteTimeout { get; init; }

    public bool IsNested { get; init; }

    /// <summary>As in Kamailio, requests with the same Call-ID, method and first CSeq get the same tag.</summary>
    public OwnRequest Tagged(Server server)
    {
        ulong hash = Fingerprint.Of(CallId.Span, Fingerprint.Of(Method.Span, server.Secret + (ulong)Sequence));

        // The fingerprint alone could give the secret away.
        byte[] digest = SHA256.HashData(BitConverter.GetBytes(hash));
        return this with { FromTag = Text.From(Convert.ToHexStringLower(digest.AsSpan(0, 8))) };
    }

    /// <summary>The same request with the next CSeq, and an answer to a challenge (RFC 3261 22.2).</summary>
    public OwnRequest Answering(Challenge challenge, Credential credential, Random random) => this with
    {
        Sequence = Sequence + 1,
        Authorization = challenge.Answer(credential, Method, Uri, random),
    };

    public LocalRequest ToLocal(ListenSocket? socket)
    {
        TextBuilder lines = new Arena(blockSize: 0).NewText();
        AppendParty(lines.Append("To: "u8), To);
        AppendParty(lines.Append("\r\nFrom: "u8), From);
        if (!From.Span.Contains((byte)'<') || !NameAddress.TryParse(From.Span, out NameAddress from) || from.Tag.IsEmpty)
        {
            lines.Append(";tag="u8).Append(FromTag);
        }

        lines.Append("\r\nCSeq: "u8).AppendNumber(Sequence).Append(' ').Append(Method);
        lines.Append("\r\nCall-ID: "u8).Append(CallId).Append("\r\n"u8);
        if (Headers.Trim() is { IsEmpty: false } given)
        {
            lines.Append(given).Append("\r\n"u8);
        }

        return new LocalRequest(Method, Uri, lines.Append(Authorization).Finish())
        {
            NextHop = NextHop,
            Socket = socket,
            Body = Body,
            AllowsUntypedBody = true,
            Timeout = Timeout,
            InviteTimeout = InviteTimeout,
            IsNested = IsNested,
        };
    }

    private static void AppendParty(TextBuilder lines, Text party)
    {
        bool isBare = !party.Span.Contains((byte)'<');
        lines.Append(isBare ? "<"u8 : default).Append(party).Append(isBare ? ">"u8 : default);
    }
}
