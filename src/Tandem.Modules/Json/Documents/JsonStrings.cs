using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Unicode;

namespace Tandem.Modules.Json;

/// <summary>Takes the escapes out of a string and puts them in. Each byte keeps its origin both ways.</summary>
internal static class JsonStrings
{
    private const int UnitLength = 6;

    private static ReadOnlySpan<byte> Letters => "\"\\/bfnrt"u8;

    private static ReadOnlySpan<byte> Meanings => "\"\\/\b\f\n\r\t"u8;

    /// <summary>Whether a strict document may hold it.</summary>
    public static bool IsStrict(ReadOnlySpan<byte> content) => Utf8.IsValid(content) && !content.Contains((byte)0);

    /// <summary>Reads from the opening quote to past the closing one. Gives the fault, or null.</summary>
    public static string? Read(Text source, ref int at, JsonSyntax syntax, Arena arena, out Text content)
    {
        content = default;
        ReadOnlySpan<byte> bytes = source.Span;
        byte quote = bytes[at++];
        int end = at;
        while (end < bytes.Length && bytes[end] != quote)
        {
            end += bytes[end] == '\\' ? 2 : 1;
        }

        if (end >= bytes.Length)
        {
            return "a string does not end";
        }

        Text written = source[at..end];
        if (syntax == JsonSyntax.Strict && written.Span.ContainsAnyInRange((byte)0, (byte)0x1F))
        {
            return "a string holds a control character";
        }

        if ((written.Span.Contains((byte)'\\') ? Unescape(written, syntax, arena) : written) is not { } plain)
        {
            return "a string has a bad escape";
        }

        if (syntax == JsonSyntax.Strict && !IsStrict(plain.Span))
        {
            return "a string holds NUL, or is not UTF-8";
        }

        (content, at) = (plain, end + 1);
        return null;
    }

    public static void Write(TextBuilder json, Text content, JsonLayout layout)
    {
        json.Append('"');
        for (int at = 0; at < content.Length;)
        {
            Text piece = content.PieceAt(at);
            json.Origin = piece.Origin;
            WritePiece(json, piece.Span, layout);
            at += piece.Length;
        }

        json.Origin = Origin.Script;
        json.Append('"');
    }

    private static void WritePiece(TextBuilder json, ReadOnlySpan<byte> piece, JsonLayout layout)
    {
        foreach (byte letter in piece)
        {
            if (letter is >= 0x20 and not ((byte)'"' or (byte)'\\') && (letter != '/' || layout != JsonLayout.Padded))
            {
                json.Append([letter]);
            }
            else if (Meanings.IndexOf(letter) is >= 0 and var known)
            {
                json.Append([(byte)'\\', Letters[known]]);
            }
            else
            {
                json.Append("\\u"u8).Append(letter.ToString(layout == JsonLayout.Padded ? "x4" : "X4", null));
            }
        }
    }

    private static Text? Unescape(Text written, JsonSyntax syntax, Arena arena)
    {
        TextBuilder plain = arena.NewText();
        while (written.Span.IndexOf((byte)'\\') is >= 0 and var mark)
        {
            plain.Append(written[..mark]);
            written = written[mark..];
            int length = UnescapeOne(written, syntax, plain);
            if (length == 0)
            {
                plain.Discard();
                return null;
            }

            written = written[length..];
        }

        return plain.Append(written).Finish();
    }

    /// <summary>Gives the length of the escape that starts the text, or 0 if it is bad.</summary>
    private static int UnescapeOne(Text written, JsonSyntax syntax, TextBuilder plain)
    {
        ReadOnlySpan<byte> bytes = written.Span;
        if (bytes[1] != 'u')
        {
            int known = Letters.IndexOf(bytes[1]);
            plain.Append([known < 0 ? bytes[1] : Meanings[known]], written[..2].Origin);
            return known >= 0 || syntax == JsonSyntax.Tolerant ? 2 : 0;
        }

        if (UnitAt(bytes, 0) is not { } first)
        {
            return 0;
        }

        ReadOnlySpan<char> units = [first, UnitAt(bytes, UnitLength) ?? ' '];
        if (Rune.DecodeFromUtf16(units, out Rune letter, out int used) != OperationStatus.Done
            && syntax == JsonSyntax.Strict)
        {
            return 0;
        }

        Span<byte> encoded = stackalloc byte[4];
        plain.Append(encoded[..letter.EncodeToUtf8(encoded)], written[..(used * UnitLength)].Origin);
        return used * UnitLength;
    }

    private static char? UnitAt(ReadOnlySpan<byte> bytes, int at) =>
        bytes.Length >= at + UnitLength
        && bytes[at..].StartsWith("\\u"u8)
        && char.IsAsciiHexDigit((char)bytes[at + UnitLength - 1])
        && ushort.TryParse(bytes.Slice(at + 2, 4), NumberStyles.AllowHexSpecifier, null, out ushort unit)
            ? (char)unit
            : null;
}
