namespace Tandem.Modules.Auth;

/// <summary>A request's credentials for one realm.</summary>
/// <param name="Header">Their index in <see cref="Message.Headers"/>.</param>
/// <param name="Realm">As the script spells it, less any prefix.</param>
internal readonly record struct Attempt(int Header, Credentials Credentials, Text Realm)
{
    /// <summary>Takes the first Digest header of a kind that has the realm. A malformed one ends the search.</summary>
    public static Verdict Find(Message request, HeaderKind kind, Text realm, out Attempt attempt)
    {
        attempt = default;
        for (int index = request.IndexOf(kind); index >= 0; index = request.IndexOf(kind, index))
        {
            Extent value = request.Headers[index].Value;
            if (!Credentials.TryParse(request.Bytes, value, out Credentials credentials))
            {
                ReadOnlySpan<byte> text = request[value];
                if (AsciiText.EqualsIgnoreCase(text[..AsciiText.SkipToken(text, 0)], "Digest"u8))
                {
                    return Verdict.Error;
                }
            }
            else if (!realm.IsEmpty && AsciiText.EqualsIgnoreCase(request[credentials.Realm], realm.Span))
            {
                attempt = new Attempt(index, credentials, realm);
                return Verdict.Accepted;
            }
        }

        return Verdict.NoCredentials;
    }

    /// <summary>Whether all is there that the response is computed from (RFC 7616 3.4).</summary>
    public bool IsComplete =>
        Credentials is { Username.IsPresent: true, Uri.IsPresent: true, Nonce.IsEmpty: false, Response.IsEmpty: false }
            and ({ Qop.IsEmpty: true } or { NonceCount.IsPresent: true, ClientNonce.IsPresent: true });

    public Account AccountIn(Run run) => new(
        run.TextOf(Credentials.User), Credentials.Domain.IsEmpty ? Realm : run.TextOf(Credentials.Domain), Realm);
}

/// <summary>What proves a user.</summary>
/// <param name="IsHashed">Whether it is HA1 in place of the password.</param>
internal readonly record struct Password(Text Text, bool IsHashed);
