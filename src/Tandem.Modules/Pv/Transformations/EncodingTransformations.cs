using System.Buffers;
using System.Buffers.Text;
using System.Security.Cryptography;

namespace Tandem.Modules.Pv;

/// <summary>Digests, and bytes as digits of several bases.</summary>
[Module("pv")]
internal static class EncodingTransformations
{
    /// <summary>The MD5 digest, in hexadecimal.</summary>
    [Transformation("s.md5")]
    [SafeInSql]
    public static Value Md5(Run run, Text text) => Digest(run, text, HashAlgorithmName.MD5);

    /// <summary>The SHA-1 digest, in hexadecimal.</summary>
    [Transformation("s.sha1")]
    [SafeInSql]
    public static Value Sha1(Run run, Text text) => Digest(run, text, HashAlgorithmName.SHA1);

    /// <summary>The SHA-256 digest, in hexadecimal.</summary>
    [Transformation("s.sha256")]
    [SafeInSql]
    public static Value Sha256(Run run, Text text) => Digest(run, text, HashAlgorithmName.SHA256);

    /// <summary>The SHA-384 digest, in hexadecimal.</summary>
    [Transformation("s.sha384")]
    [SafeInSql]
    public static Value Sha384(Run run, Text text) => Digest(run, text, HashAlgorithmName.SHA384);

    /// <summary>The SHA-512 digest, in hexadecimal.</summary>
    [Transformation("s.sha512")]
    [SafeInSql]
    public static Value Sha512(Run run, Text text) => Digest(run, text, HashAlgorithmName.SHA512);

    /// <summary>The hash that dispatcher uses too, as text. With a size, it is masked by one less than that.</summary>
    [Transformation("s.corehash")]
    [SafeInSql]
    public static Value Hash(Run run, Text text, int size = 0) =>
        run.Arena.Spell(CoreHash.Of(text.Span) & (uint)(size - 1));

    /// <summary>In hexadecimal.</summary>
    [Transformation("s.encode.hexa")]
    [SafeInSql]
    public static Value EncodeHex(Run run, Text text) => ToHex(run, text.Span, text.Origin);

    /// <summary>From hexadecimal. An odd last digit is left out.</summary>
    [Transformation("s.decode.hexa")]
    public static Value DecodeHex(Run run, Text text)
    {
        TextBuilder bytes = EscapeTransformations.Begin(run, text);
        ReadOnlySpan<byte> rest = text.Span;
        for (; HexPairs.TryRead(rest, out byte value); rest = rest[2..])
        {
            bytes.Append([value]);
        }

        return Finish(run, bytes, rest.Length < 2, "hexadecimal");
    }

    /// <summary>In base 64.</summary>
    [Transformation("s.encode.base64")]
    public static Value EncodeBase64(Run run, Text text) => ToBase64(run, text, isForUrl: false, isPadded: true);

    /// <summary>In base 64, without padding.</summary>
    [Transformation("s.encode.base64t")]
    public static Value EncodeBareBase64(Run run, Text text) => ToBase64(run, text, isForUrl: false, isPadded: false);

    /// <summary>In the base 64 of URLs.</summary>
    [Transformation("s.encode.base64url")]
    public static Value EncodeBase64Url(Run run, Text text) => ToBase64(run, text, isForUrl: true, isPadded: true);

    /// <summary>In the base 64 of URLs, without padding.</summary>
    [Transformation("s.encode.base64urlt")]
    public static Value EncodeBareBase64Url(Run run, Text text) => ToBase64(run, text, isForUrl: true, isPadded: false);

    /// <summary>From base 64 of either alphabet, with or without padding.</summary>
    [Transformation("s.decode.base64", "s.decode.base64t", "s.decode.base64url", "s.decode.base64urlt")]
    public static Value DecodeBase64(Run run, Text text)
    {
        int length = text.Span.TrimEnd((byte)'=').Length;
        int start = run.Arena.Reserve(length, out byte[] block);
        Span<byte> digits = block.AsSpan(start, length);
        text.Span[..length].Replace(digits, (byte)'+', (byte)'-');
        digits.Replace((byte)'/', (byte)'_');
        TextBuilder bytes = EscapeTransformations.Begin(run, text);
        var status = Base64Url.DecodeFromUtf8(digits, bytes.GetSpan(length), out _, out int written);
        bytes.Advance(written);
        return Finish(run, bytes, status == OperationStatus.Done, "base 64");
    }

    /// <summary>In base 58.</summary>
    [Transformation("s.encode.base58")]
    public static Value EncodeBase58(Run run, Text text)
    {
        TextBuilder digits = EscapeTransformations.Begin(run, text);
        return Finish(run, digits, Base58.TryEncode(text.Span, digits), $"at most {Base58.MaxLength} bytes long");
    }

    /// <summary>From base 58.</summary>
    [Transformation("s.decode.base58")]
    public static Value DecodeBase58(Run run, Text text)
    {
        TextBuilder bytes = EscapeTransformations.Begin(run, text);
        return Finish(run, bytes, Base58.TryDecode(text.Span, bytes), $"base 58 for at most {Base58.MaxLength} bytes");
    }

    /// <summary>Seven bits of each byte, packed as in a short message (3GPP TS 23.038), in hexadecimal.</summary>
    [Transformation("s.encode.7bit")]
    public static Value Pack(Run run, Text text) =>
        CleaningTransformations.ToUpper(run, ToHex(run, Regroup(run, text, from: 7, to: 8).Span, text.Origin));

    /// <summary>Undoes <c>s.encode.7bit</c>.</summary>
    [Transformation("s.decode.7bit")]
    public static Value Unpack(Run run, Text text) =>
        DecodeHex(run, text) is { IsText: true } packed ? Regroup(run, packed.Text, from: 8, to: 7) : Value.Failed;

    private static Text Digest(Run run, Text text, HashAlgorithmName algorithm)
    {
        Span<byte> digest = stackalloc byte[SHA512.HashSizeInBytes];
        return ToHex(run, digest[..CryptographicOperations.HashData(algorithm, text.Span, digest)], text.Origin);
    }

    private static Text ToHex(Run run, ReadOnlySpan<byte> bytes, Origin origin)
    {
        TextBuilder digits = run.Arena.NewText();
        digits.Origin = origin;
        foreach (byte each in bytes)
        {
            digits.AppendHex(each);
        }

        return digits.Finish();
    }

    private static Text ToBase64(Run run, Text text, bool isForUrl, bool isPadded)
    {
        TextBuilder result = EscapeTransformations.Begin(run, text);
        Span<byte> digits = result.GetSpan(Base64.GetMaxEncodedToUtf8Length(text.Length));
        Base64.EncodeToUtf8(text.Span, digits, out _, out int length);
        digits = isPadded ? digits[..length] : digits[..length].TrimEnd((byte)'=');
        if (isForUrl)
        {
            digits.Replace((byte)'+', (byte)'-');
            digits.Replace((byte)'/', (byte)'_');
        }

        result.Advance(digits.Length);
        return result.Finish();
    }

    /// <summary>Cuts a stream of bits, lowest first, into groups of another size.</summary>
    private static Text Regroup(Run run, Text text, int from, int to)
    {
        TextBuilder result = EscapeTransformations.Begin(run, text);
        int bits = 0;
        int count = 0;
        foreach (byte each in text.Span)
        {
            bits |= (each & ((1 << from) - 1)) << count;
            for (count += from; count >= to; count -= to)
            {
                result.Append([(byte)(bits & ((1 << to) - 1))]);
                bits >>= to;
            }
        }

        return result.Append(count > 0 && to > from ? [(byte)bits] : default).Finish();
    }

    private static Value Finish(Run run, TextBuilder result, bool isValid, string expected)
    {
        if (isValid)
        {
            return result.Finish();
        }

        result.Discard();
        run.Error($"the text is not {expected}");
        return Value.Failed;
    }
}
