using System.Buffers;
using System.Buffers.Binary;
using System.Buffers.Text;
using System.Security.Cryptography;

namespace Tandem.Modules.Topoh;

/// <summary>Base64 with its 64 letters in another order, padded by <c>*</c>. It hides, and does not encrypt.</summary>
internal sealed class Mask
{
    public const string DefaultKey = "_static_value_";

    private const int Letters = 64;

    private readonly byte[] _masked = new byte[256];
    private readonly byte[] _plain = new byte[256];

    private Mask(ReadOnlySpan<byte> alphabet)
    {
        for (int i = 0; i <= Letters; i++)
        {
            (byte plain, byte masked) = i == Letters ? ((byte)'=', (byte)'*') : (Base64Letters[i], alphabet[i]);
            _masked[plain] = masked;
            _plain[masked] = plain;
        }
    }

    private static ReadOnlySpan<byte> Base64Letters =>
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"u8;

    /// <summary>The order that Kamailio's messages show under <see cref="DefaultKey"/>.</summary>
    private static ReadOnlySpan<byte> DefaultOrder => "y0GxFtSUVeTOMWzHPam.jKR93gCoNpkicrJBqIEhvYbnd175AfLl4u6wZs-X8Q2D"u8;

    public static Mask OfKey(Text key)
    {
        byte[] alphabet = [.. DefaultOrder];
        if (key != Text.From(DefaultKey))
        {
            alphabet = [.. alphabet.OrderBy(Rank)];
        }

        return new Mask(alphabet);

        UInt128 Rank(byte letter) => BinaryPrimitives.ReadUInt128BigEndian(HMACSHA256.HashData(key.Span, [letter]));
    }

    /// <summary>Null unless it has each letter and digit, <c>.</c> and <c>-</c> once.</summary>
    public static Mask? OfAlphabet(Text alphabet) =>
        alphabet.Span.ToArray().Order().SequenceEqual(DefaultOrder.ToArray().Order()) ? new Mask(alphabet.Span) : null;

    public void Write(ReadOnlySpan<byte> text, MessageWriter writer)
    {
        Span<byte> room = writer.GetSpan(Base64.GetMaxEncodedToUtf8Length(text.Length));
        Base64.EncodeToUtf8(text, room, out _, out int length);
        foreach (ref byte letter in room[..length])
        {
            letter = _masked[letter];
        }

        writer.Advance(length);
    }

    /// <summary>Writes nothing and gives false if it is no mask, or stands for what could end a line.</summary>
    public bool TryRead(ReadOnlySpan<byte> masked, MessageWriter writer)
    {
        Span<byte> room = writer.GetSpan(masked.Length)[..masked.Length];
        for (int i = 0; i < room.Length; i++)
        {
            room[i] = _plain[masked[i]];
        }

        if (Base64.DecodeFromUtf8InPlace(room, out int length) != OperationStatus.Done
            || length == 0
            || room[..length].ContainsAny("\r\n\0"u8))
        {
            return false;
        }

        writer.Advance(length);
        return true;
    }
}
