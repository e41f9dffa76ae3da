using System.Security.Cryptography;
using System.Text;

namespace Tandem.Sip;

/// <summary>What goes into a Digest response (RFC 3261 22.4, RFC 7616 3.4), with no quotes.</summary>
internal readonly ref struct Digest
{
    /// <summary>MD5 or SHA-256, perhaps with <c>-sess</c>; or AKAv1-MD5. None means MD5.</summary>
    public ReadOnlySpan<byte> Algorithm { get; init; }

    public ReadOnlySpan<byte> Username { get; init; }

    public ReadOnlySpan<byte> Realm { get; init; }

    public ReadOnlySpan<byte> Password { get; init; }

    public ReadOnlySpan<byte> Method { get; init; }

    public ReadOnlySpan<byte> Uri { get; init; }

    public ReadOnlySpan<byte> Nonce { get; init; }

    /// <summary>Empty, <c>auth</c> or <c>auth-int</c>.</summary>
    public ReadOnlySpan<byte> Qop { get; init; }

    public ReadOnlySpan<byte> NonceCount { get; init; }

    public ReadOnlySpan<byte> ClientNonce { get; init; }

    public ReadOnlySpan<byte> Body { get; init; }

    public static bool Knows(ReadOnlySpan<byte> algorithm) => HashOf(algorithm) is not null;

    /// <summary>In lower-case hex. The algorithm must be one that it <see cref="Knows"/>.</summary>
    public byte[] Response()
    {
        using var hash = IncrementalHash.CreateHash(HashOf(Algorithm)!.Value);
        byte[] secret = Finish(Add(Add(hash, Username), Realm), Password);
        if (IsSession(Algorithm))
        {
            secret = Finish(Add(Add(hash, secret), Nonce), ClientNonce);
        }

        byte[]? entity = AsciiText.EqualsIgnoreCase(Qop, "auth-int"u8) ? Finish(hash, Body) : null;
        byte[] request = entity is null ? Finish(Add(hash, Method), Uri) : Finish(Add(Add(hash, Method), Uri), entity);
        Add(Add(hash, secret), Nonce);
        if (!Qop.IsEmpty)
        {
            Add(Add(Add(hash, NonceCount), ClientNonce), Qop);
        }

        return Finish(hash, request);
    }

    private static bool IsSession(ReadOnlySpan<byte> algorithm) =>
        algorithm.Length > 5 && AsciiText.EqualsIgnoreCase(algorithm[^5..], "-sess"u8);

    private static HashAlgorithmName? HashOf(ReadOnlySpan<byte> algorithm) =>
        Encoding.Latin1.GetString(algorithm).ToUpperInvariant() switch
        {
            "" or "MD5" or "MD5-SESS" or "AKAV1-MD5" => HashAlgorithmName.MD5,
            "SHA-256" or "SHA-256-SESS" => HashAlgorithmName.SHA256,
            _ => null,
        };

    private static IncrementalHash Add(IncrementalHash hash, ReadOnlySpan<byte> part)
    {
        hash.AppendData(part);
        hash.AppendData(":"u8);
        return hash;
    }

    private static byte[] Finish(IncrementalHash hash, ReadOnlySpan<byte> last)
    {
        hash.AppendData(last);
        return Encoding.ASCII.GetBytes(Convert.ToHexStringLower(hash.GetHashAndReset()));
    }
}
