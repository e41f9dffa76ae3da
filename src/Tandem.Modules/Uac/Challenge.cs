namespace Tandem.Modules.Uac;

/// <summary>The Digest challenge of a 401 or 407 (RFC 3261 22.2, 22.3). Its texts are as they stood in quotes.</summary>
internal sealed record Challenge(bool IsProxys, Text Realm, Text Nonce, Text Opaque, bool OffersQop)
{
    private static ReadOnlySpan<byte> FirstCount => "00000001"u8;

    public static bool IsCode(int code) => code is 401 or 407;

    /// <summary>The reply's first challenge for MD5, which is all that Kamailio answers.</summary>
    public static Parsed<Challenge> Find(ReadOnlySpan<byte> bytes)
    {
        var reply = new Message();
        if (reply.Load(bytes) != ParseError.None || !IsCode(reply.StatusCode))
        {
            return new Refusal("the reply is neither a 401 nor a 407");
        }

        bool isProxys = reply.StatusCode == 407;
        HeaderKind kind = isProxys ? HeaderKind.ProxyAuthenticate : HeaderKind.WwwAuthenticate;
        for (int i = reply.IndexOf(kind); i >= 0; i = reply.IndexOf(kind, i))
        {
            if (Credentials.TryParse(reply.Bytes, reply.Headers[i].Value, out Credentials offer)
                && offer is { Realm.IsPresent: true, Nonce.IsPresent: true }
                && (offer.Algorithm.IsEmpty || AsciiText.EqualsIgnoreCase(reply[offer.Algorithm], "MD5"u8)))
            {
                return new Challenge(
                    isProxys, Part(offer.Realm), Part(offer.Nonce), Part(offer.Opaque), OffersQop: !offer.Qop.IsEmpty);
            }
        }

        return new Refusal($"the reply {reply.StatusCode} has no Digest challenge for MD5");

        Text Part(Extent extent) => new(reply.Buffer, extent.Start, extent.Length, Origin.Message);
    }

    /// <summary>The whole Authorization or Proxy-Authorization line, in Kamailio's order of parameters.</summary>
    public Text Answer(Credential credential, Text method, Text uri, Random random)
    {
        Span<byte> clientNonce = stackalloc byte[16];
        Hex.Write((ulong)random.NextInt64(), clientNonce);
        var digest = new Digest
        {
            Secret = credential.IsHashed ? credential.Secret.Span : default,
            Username = credential.Username.Span,
            Realm = Realm.Span,
            Password = credential.Secret.Span,
            Method = method.Span,
            Uri = uri.Span,
            Nonce = Nonce.Span,
            Qop = OffersQop ? "auth"u8 : default,
            NonceCount = FirstCount,
            ClientNonce = clientNonce,
        };
        var line = new MessageWriter(512);
        line.Write(IsProxys ? "Proxy-Authorization: Digest username="u8 : "Authorization: Digest username="u8);
        QuotedString.Quote(credential.Username.Span, line);
        WriteAsGiven(", realm="u8, Realm.Span, line);
        WriteAsGiven(", nonce="u8, Nonce.Span, line);
        line.Write(", uri="u8);
        QuotedString.Quote(uri.Span, line);
        if (!Opaque.IsEmpty)
        {
            WriteAsGiven(", opaque="u8, Opaque.Span, line);
        }

        if (OffersQop)
        {
            line.Write(", qop=auth, nc="u8);
            line.Write(FirstCount);
            WriteAsGiven(", cnonce="u8, clientNonce, line);
        }

        WriteAsGiven(", response="u8, digest.Response(), line);
        line.WriteLine(", algorithm=MD5"u8);
        return new Text(line.Written.ToArray());
    }

    private static void WriteAsGiven(ReadOnlySpan<byte> name, ReadOnlySpan<byte> value, MessageWriter line)
    {
        line.Write(name);
        line.Write('"');
        line.Write(value);
        line.Write('"');
    }
}
