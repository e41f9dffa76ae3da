using System.Text;
using Tandem.Scenarios.Calls;
using Tandem.Scenarios.Messages;
using Tandem.Scenarios.Templates;
using Tandem.Sip;

namespace Tandem.Scenarios.Authentication;

/// <summary>
/// The <c>[authentication]</c> keyword: the header that answers a call's challenge, laid out as SIPp's.
/// </summary>
internal sealed class Authorization(KeywordText keyword)
{
    private readonly Template? _username = keyword.Template("username");
    private readonly Template? _password = keyword.Template("password");
    private readonly Template? _akaKey = keyword.Template("aka_K");
    private readonly Template? _akaOperator = keyword.Template("aka_OP");

    public ReadOnlySpan<byte> Write(Call call, ReadOnlySpan<byte> message, ReadOnlySpan<byte> body, Span<byte> room)
    {
        Challenge challenge = call.Dialog.Challenge ?? throw new ScenarioException(
            "[authentication] has no challenge to answer", "add auth=\"true\" to the recv of the 401 or 407");
        string user = call.Options.AuthUser ?? call.Options.Service;
        string uri = call.Options.AuthUri ?? $"{call.Run.Addresses.RemoteText}:{call.Run.Addresses.RemotePort}";
        var digest = new Digest
        {
            Algorithm = challenge.Algorithm,
            Username = _username?.Evaluate(call).Bytes ?? Encoding.UTF8.GetBytes(user),
            Realm = challenge.Realm,
            Password = PasswordFor(call, challenge),
            Method = IndexedMessage.FirstWord(message),
            Uri = Encoding.UTF8.GetBytes($"sip:{uri}"),
            Nonce = challenge.Nonce,
            Qop = challenge.Qop,
            NonceCount = Encoding.ASCII.GetBytes($"{++challenge.Uses:x8}"),
            ClientNonce = Encoding.ASCII.GetBytes($"{call.Worker.Random.Next():x8}"),
            Body = body,
        };
        return HeaderOf(digest, challenge);
    }

    private static ReadOnlySpan<byte> HeaderOf(scoped Digest digest, Challenge challenge)
    {
        var header = new MessageWriter(512);
        header.Write(
            challenge.IsFromProxy ? "Proxy-Authorization: Digest username="u8 : "Authorization: Digest username="u8);
        QuotedString.Quote(digest.Username, header);
        WriteQuoted(header, ",realm="u8, digest.Realm);
        if (!digest.Qop.IsEmpty)
        {
            WriteQuoted(header, ",cnonce="u8, digest.ClientNonce);
            header.Write([.. ",nc="u8, .. digest.NonceCount, .. ",qop="u8, .. digest.Qop]);
        }

        WriteQuoted(header, ",uri="u8, digest.Uri);
        WriteQuoted(header, ",nonce="u8, digest.Nonce);
        WriteQuoted(header, ",response="u8, digest.Response());
        header.Write([.. ",algorithm="u8, .. digest.Algorithm]);
        if (!challenge.Opaque.IsEmpty)
        {
            WriteQuoted(header, ",opaque="u8, challenge.Opaque);
        }

        return header.Written;
    }

    // The challenge's values still have their escapes.
    private static void WriteQuoted(MessageWriter header, ReadOnlySpan<byte> lead, ReadOnlySpan<byte> value) =>
        header.Write([.. lead, (byte)'"', .. value, (byte)'"']);

    private byte[] PasswordFor(Call call, Challenge challenge)
    {
        byte[] password = _password?.Evaluate(call).Bytes ?? Encoding.UTF8.GetBytes(call.Options.AuthPassword);
        if (!AsciiText.StartsWithIgnoreCase(challenge.Algorithm, "AKA"u8))
        {
            return password;
        }

        byte[] key = _akaKey?.Evaluate(call).Bytes ?? password;
        return Milenage.Respond(key, _akaOperator?.Evaluate(call).Bytes ?? [], challenge.Nonce);
    }
}
