using System.Text;

namespace Tandem.Modules.Dispatcher;

/// <summary>
/// Reads lines of <c>set uri [flags [priority [attributes]]]</c>, in which <c>#</c> starts a comment.
/// </summary>
internal static class ListFile
{
    private static ReadOnlySpan<byte> Blanks => " \t"u8;

    /// <exception cref="ConfigException">The file cannot be read, or has a line that fails the load.</exception>
    public static void Read(string path, ListBuilder list)
    {
        Text rest = Contents(path);
        for (int number = 1; !rest.IsEmpty; number++)
        {
            int end = rest.Span.IndexOfAny("\r\n"u8) is >= 0 and var found ? found : rest.Length;
            if (rest[..end].Trim() is { Span: [not (byte)'#', ..] } line)
            {
                ReadLine(line, $"{path}:{number}", list);
            }

            rest = rest[Math.Min(rest.Length, end + (rest.Span[end..].StartsWith("\r\n"u8) ? 2 : 1))..];
        }
    }

    private static Text Contents(string path)
    {
        if (!File.Exists(path))
        {
            throw new ConfigException($"there is no list file {path}", "set `list_file` or `db_url`");
        }

        // Without a byte order mark the bytes stay as they are, since attributes may be in any encoding.
        byte[] bytes = TableSource.ReadBytes(path);
        if (bytes is [0xEF, 0xBB, 0xBF, ..] or [0xFF, 0xFE, ..] or [0xFE, 0xFF, ..])
        {
            using var decoder = new StreamReader(new MemoryStream(bytes));
            bytes = Encoding.UTF8.GetBytes(decoder.ReadToEnd());
        }

        return bytes.Contains((byte)0)
            ? throw new ConfigException($"{path} is not a text file: it has a zero byte")
            : new Text(bytes, Origin.Service);
    }

    private static void ReadLine(Text line, string place, ListBuilder list)
    {
        int digits = AsciiText.SkipDigits(line.Span, 0);
        Text rest = line[digits..].Trim();
        int uriLength = rest.Span.IndexOfAny(" \t#"u8) is >= 0 and var end ? end : rest.Length;
        if (uriLength == 0)
        {
            throw new ConfigException($"{place}: the line has no destination", "write `set uri`");
        }

        // As in Kamailio, a line that starts with its URI is in set 0.
        int setId = 0;
        if (digits == 0 ? !Destination.HasScheme(rest) : !AsciiText.TryParseNumber(line.Span[..digits], out setId))
        {
            list.Reject(place, "the line does not start with the number of a set");
            return;
        }

        Text uri = rest[..uriLength];
        rest = rest[uriLength..].Trim();
        var flags = (DestinationFlags)TakeNumber(ref rest);
        int priority = TakeNumber(ref rest);
        Text attributes = TakeAttributes(ref rest);
        if (rest.Span is [not (byte)'#', ..])
        {
            list.Warn(place, $"`{rest}` follows the attributes `{attributes}`, and is not read");
        }

        list.Add(new ListEntry(place, setId, uri, flags, priority, attributes));
    }

    /// <summary>0, taking nothing, unless the next word is a number.</summary>
    private static int TakeNumber(ref Text rest)
    {
        int length = rest.Span.IndexOfAny(" \t#"u8) is >= 0 and var end ? end : rest.Length;
        if (!Value.TryParseNumber(rest.Span[..length], out long number) || number != (int)number)
        {
            return 0;
        }

        rest = rest[length..].Trim();
        return (int)number;
    }

    /// <summary>They end at a blank, unless it is in quotes or beside a semicolon.</summary>
    private static Text TakeAttributes(ref Text rest)
    {
        List<byte> words = [];
        while (rest.Span is [not (byte)'#' and var first, ..] && (words is [] or [.., (byte)';'] || first == ';'))
        {
            int length = WordLength(rest.Span);
            words.AddRange(rest.Span[..length]);
            rest = rest[length..].Trim();
        }

        return new Text([.. words], Origin.Service);
    }

    private static int WordLength(ReadOnlySpan<byte> text)
    {
        bool isQuoted = false;
        int length = 0;
        for (; length < text.Length && (isQuoted || !Blanks.Contains(text[length])); length++)
        {
            isQuoted ^= text[length] == '"';
        }

        return length;
    }
}
