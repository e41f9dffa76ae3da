using System.Buffers;
using System.Text;

namespace Tandem.Sip;

/// <summary>What goes into a Digest response (RFC 3261 22.4, RFC 7616 3.4), with no quotes.</summary>
internal readonly ref struct Digest
{
    /// <summary>MD5 or SHA-256, perhaps with <c>-sess</c>; or AKAv1-MD5. None means MD5.</summary>
    public ReadOnlySpan<byte> Algorithm { get; init; }

    /// <summary>If set, it counts in place of the hash that <see cref="Algorithm"/> names.</summary>
    public DigestHash? Hash { get; init; }

    /// <summary>HA1. If set, it counts in place of the user name, the realm and the password.</summary>
    public ReadOnlySpan<byte> Secret { get; init; }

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
    public byte[] Response() => [.. Response(stackalloc byte[DigestHash.MaxLength])];

    /// <summary>As <see cref="Response()"/>, at the start of <paramref name="digits"/>.</summary>
    public Span<byte> Response(Span<byte> digits)
    {
        DigestHash hash = Hash ?? HashOf(Algorithm)!;
        Span<byte> secretRoom = stackalloc byte[DigestHash.MaxLength];
        Span<byte> requestRoom = stackalloc byte[DigestHash.MaxLength];
        scoped ReadOnlySpan<byte> secret = Secret;
        if (secret.IsEmpty)
        {
            secret = new Fields(Username).Add(Realm).Add(Password).Finish(hash, secretRoom);
        }

        if (IsSession(Algorithm))
        {
            secret = new Fields(secret).Add(Nonce).Add(ClientNonce).Finish(hash, secretRoom);
        }

        Fields request = new Fields(Method).Add(Uri);
        if (AsciiText.EqualsIgnoreCase(Qop, "auth-int"u8))
        {
            request = request.Add(hash.Of(Body, requestRoom));
        }

        Fields response = new Fields(secret).Add(Nonce);
        if (!Qop.IsEmpty)
        {
            response = response.Add(NonceCount).Add(ClientNonce).Add(Qop);
        }

        return response.Add(request.Finish(hash, requestRoom)).Finish(hash, digits);
    }

    private static bool IsSession(ReadOnlySpan<byte> algorithm) =>
        algorithm.Length > 5 && AsciiText.EqualsIgnoreCase(algorithm[^5..], "-sess"u8);

    private static DigestHash? HashOf(ReadOnlySpan<byte> algorithm) =>
        Encoding.Latin1.GetString(algorithm).ToUpperInvariant() switch
        {
            "" or "MD5" or "MD5-SESS" or "AKAV1-MD5" => DigestHash.Md5,
            "SHA-256" or "SHA-256-SESS" => DigestHash.Sha256,
            _ => null,
        };

    /// <summary>Texts with colons between, in a rented buffer that <see cref="Finish"/> wipes and returns.</summary>
    private readonly struct Fields
    {
        private const int UsualLength = 512;

        private readonly byte[] _buffer;
        private readonly int _length;

        public Fields(ReadOnlySpan<byte> first)
            : this(ArrayPool<byte>.Shared.Rent(Math.Max(first.Length, UsualLength)), first.Length) =>
            first.CopyTo(_buffer);

        private Fields(byte[] buffer, int length) => (_buffer, _length) = (buffer, length);

        public Fields Add(ReadOnlySpan<byte> field)
        {
            int length = _length + 1 + field.Length;
            byte[] buffer = _buffer;
            if (length > buffer.Length)
            {
                buffer = ArrayPool<byte>.Shared.Rent(length);
                _buffer.AsSpan(0, _length).CopyTo(buffer);
                ArrayPool<byte>.Shared.Return(_buffer, clearArray: true);
            }

            buffer[_length] = (byte)':';
            field.CopyTo(buffer.AsSpan(_length + 1));
            return new Fields(buffer, length);
        }

        public Span<byte> Finish(DigestHash hash, Span<byte> digits)
        {
            digits = hash.Of(_buffer.AsSpan(0, _length), digits);
            ArrayPool<byte>.Shared.Return(_buffer, clearArray: true);
            return digits;
        }
    }
}
