using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace Tandem.Patterns.Perl;

/// <summary>Reads what stands for one byte in a Perl pattern, and spells it for the base library.</summary>
internal static class PerlCharacters
{
    private const int PrivateUse = 0xE000;

    private static readonly SearchValues<char> NameLetters = SearchValues.Create("^abcdefghijklmnopqrstuvwxyz");

    /// <summary>Bytes beyond ASCII become characters that have no case and are no letters, as in PCRE.</summary>
    public static char Widen(byte value) => (char)(value < 0x80 ? value : PrivateUse + value);

    public static string Spell(byte value) =>
        char.IsAsciiLetter((char)value) ? $"{(char)value}" : $@"\u{(int)Widen(value):X4}";

    /// <summary>After a backslash: a class such as <c>\d</c>, or one byte.</summary>
    public static string ReadEscape(PerlCursor cursor) =>
        ReadClassEscape(cursor) is { } members ? Spell(members) : Spell(ReadByteEscape(cursor));

    /// <summary>After <c>[</c>: all up to its <c>]</c>.</summary>
    public static string ReadBracket(PerlCursor cursor)
    {
        int start = cursor.Offset - 1;
        bool isNegated = cursor.Skip("^");
        ByteSet members = default;
        do
        {
            if (cursor.IsAtEnd)
            {
                throw new Syntax.PatternException(start, "'[' is never closed");
            }

            members.UnionWith(ReadMembers(cursor));
        }
        while (!cursor.Skip("]"));

        return Spell(members, isNegated);
    }

    private static ByteSet ReadMembers(PerlCursor cursor)
    {
        if (cursor.Skip(@"\Q"))
        {
            string quoted = cursor.TakeQuoted();
            return ByteSet.Where(value => quoted.Contains((char)value));
        }

        if (ReadNamedClass(cursor) is { } named)
        {
            return named;
        }

        bool isEscaped = cursor.Skip(@"\");
        if (isEscaped && ReadClassEscape(cursor) is { } escaped)
        {
            return escaped;
        }

        byte first = isEscaped ? ReadByteEscape(cursor) : (byte)cursor.Next();
        byte last = first;
        if (cursor.Rest is ['-', not ']', ..] && cursor.Skip("-"))
        {
            last = cursor.Skip(@"\") ? ReadByteEscape(cursor) : (byte)cursor.Next();
        }

        return first <= last
            ? ByteSet.Where(value => value >= first && value <= last)
            : throw cursor.Fault("a range ends before it starts");
    }

    private static ByteSet? ReadNamedClass(PerlCursor cursor)
    {
        int length = cursor.Rest is ['[', ':', .. var rest] ? rest.IndexOfAnyExcept(NameLetters) : -1;
        if (length < 0 || cursor.Rest[(2 + length)..] is not [':', ']', ..])
        {
            return null;
        }

        string written = cursor.Take(length + 4)[2..^2];
        ByteSet members = written.TrimStart('^') switch
        {
            "word" => CharacterClasses.Word,
            "ascii" => ByteSet.Where(value => value < 0x80),
            var name when CharacterClasses.TryGet(Encoding.ASCII.GetBytes(name), out ByteSet known) => known,
            _ => throw cursor.Fault($"there is no class [:{written}:]"),
        };
        return written is ['^', ..] ? members.Complement() : members;
    }

    private static ByteSet? ReadClassEscape(PerlCursor cursor)
    {
        if (cursor.Rest.IsEmpty || !"dDwWsShHvVpP".Contains(cursor.Rest[0]))
        {
            return null;
        }

        char letter = cursor.Next();
        ByteSet members = char.ToLowerInvariant(letter) switch
        {
            'd' => ByteSet.Where(value => char.IsAsciiDigit((char)value)),
            'w' => CharacterClasses.Word,
            's' => CharacterClasses.Space,
            'h' => ByteSet.Where(value => value is 0x09 or 0x20 or 0xA0),
            'v' => ByteSet.Where(value => value is (>= 0x0A and <= 0x0D) or 0x85),
            _ => ReadProperty(cursor),
        };
        return char.IsAsciiLetterUpper(letter) ? members.Complement() : members;
    }

    private static ByteSet ReadProperty(PerlCursor cursor)
    {
        string name = cursor.Skip("{") ? cursor.TakeUntil('}') : $"{cursor.Next()}";
        var property = new Regex($@"\p{{{name}}}");
        return ByteSet.Where(value => property.IsMatch([(char)value]));
    }

    private static byte ReadByteEscape(PerlCursor cursor)
    {
        if (cursor.TakeWhile(digit => digit is >= '0' and <= '7', most: 3) is [_, ..] octal)
        {
            return ToByte(Convert.ToInt32(octal, 8), cursor);
        }

        return cursor.Next() switch
        {
            'a' => 0x07,
            'b' => 0x08,
            'e' => 0x1B,
            'f' => 0x0C,
            'n' => 0x0A,
            'r' => 0x0D,
            't' => 0x09,
            'c' => (byte)(char.ToUpperInvariant(cursor.Next()) ^ 0x40),
            'x' => ReadHexadecimal(cursor),
            var other when !char.IsAsciiLetter(other) => (byte)other,
            var letter => throw cursor.Fault($@"\{letter} is not supported here"),
        };
    }

    private static byte ReadHexadecimal(PerlCursor cursor)
    {
        string digits = cursor.Skip("{") ? cursor.TakeUntil('}') : cursor.TakeWhile(char.IsAsciiHexDigit, most: 2);
        return int.TryParse($"0{digits}", NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out int code)
            ? ToByte(code, cursor)
            : throw cursor.Fault($"`{digits}` is not a hexadecimal number");
    }

    private static byte ToByte(int code, PerlCursor cursor) =>
        code is >= 0 and <= byte.MaxValue ? (byte)code : throw cursor.Fault("a character is larger than a byte");

    private static string Spell(ByteSet members, bool isNegated = false)
    {
        var ranges = new StringBuilder();
        for (int first = 0; first <= byte.MaxValue; first++)
        {
            if (!members.Contains((byte)first))
            {
                continue;
            }

            // A range stops at the end of ASCII, where the characters jump.
            int last = first;
            while ((last & 0x7F) != 0x7F && members.Contains((byte)(last + 1)))
            {
                last++;
            }

            ranges.Append(Spell((byte)first)).Append('-').Append(Spell((byte)last));
            first = last;
        }

        // The base library has no empty class; no byte widens to U+FFFF.
        return $"[{(isNegated ? "^" : "")}{(ranges.Length == 0 ? @"\uFFFF" : ranges)}]";
    }
}
