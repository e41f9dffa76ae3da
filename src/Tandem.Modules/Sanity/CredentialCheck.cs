namespace Tandem.Modules.Sanity;

/// <summary>Checks that digest credentials have all their parts (RFC 2617 3.2.2). It does not verify them.</summary>
internal static class CredentialCheck
{
    public static Flaw? Find(Message message, bool admitsOtherSchemes) =>
        Find(message, HeaderKind.Authorization, admitsOtherSchemes)
        ?? Find(message, HeaderKind.ProxyAuthorization, admitsOtherSchemes);

    private static Flaw? Find(Message message, HeaderKind kind, bool admitsOtherSchemes)
    {
        for (int index = message.IndexOf(kind); index >= 0; index = message.IndexOf(kind, index))
        {
            if (Check(message[message.Headers[index].Value], admitsOtherSchemes) is { } flaw)
            {
                return flaw;
            }
        }

        return null;
    }

    private static Flaw? Check(ReadOnlySpan<byte> value, bool admitsOtherSchemes)
    {
        if (!AsciiText.EqualsIgnoreCase(value[..AsciiText.SkipToken(value, 0)], "Digest"u8))
        {
            return admitsOtherSchemes ? null : Flaw.NotDigest;
        }

        if (!Credentials.TryParse(value, out Credentials digest))
        {
            return Flaw.AuthHeader;
        }

        return digest switch
        {
            _ when !IsComplete(value, digest) => Flaw.Credentials,
            { Username.IsEmpty: true } => Flaw.EmptyUsername,
            { Nonce.IsEmpty: true } => Flaw.EmptyNonce,
            { Response.IsEmpty: true } => Flaw.EmptyResponse,
            _ => null,
        };
    }

    private static bool IsComplete(ReadOnlySpan<byte> value, in Credentials digest)
    {
        ReadOnlySpan<byte> qop = digest.Qop.Of(value);
        bool countsNonces = AsciiText.EqualsIgnoreCase(qop, "auth"u8) || AsciiText.EqualsIgnoreCase(qop, "auth-int"u8);
        return digest.Username.IsPresent
            && digest.Realm.IsPresent
            && digest.Nonce.IsPresent
            && digest.Uri.IsPresent
            && digest.Response.IsPresent
            && (!countsNonces || (digest.ClientNonce.IsPresent && digest.NonceCount.IsPresent));
    }
}
