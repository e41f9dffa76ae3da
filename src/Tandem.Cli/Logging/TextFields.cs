using System.Text;
using Tandem.Proxy;
using Tandem.Sip;

namespace Tandem.Cli.Logging;

/// <summary>
/// An entry's call and place, spelled as an element of RFC 5424 6.3. It stands before the level, where no message's
/// text can stand, and leaves the rest of the line as the filters of operators know it.
/// </summary>
internal static class TextFields
{
    public static void Write(in LogEntry entry, MessageWriter line)
    {
        if (entry.CallId.IsEmpty && entry.Place is null)
        {
            return;
        }

        line.Write("[sip"u8);
        if (!entry.CallId.IsEmpty)
        {
            WriteField("callid"u8, entry.CallId, line);
        }

        if (entry.Place is { } place)
        {
            WriteField("file"u8, Encoding.UTF8.GetBytes(place.Span.File.Path), line);
            line.Write(" line=\""u8);
            line.Write(place.Span.Line);
            line.Write('"');
            WriteField("route"u8, Encoding.UTF8.GetBytes(place.Route.ToString()), line);
        }

        line.Write("] "u8);
    }

    private static void WriteField(ReadOnlySpan<byte> name, ReadOnlySpan<byte> value, MessageWriter line)
    {
        line.Write(' ');
        line.Write(name);
        line.Write("=\""u8);
        foreach (byte letter in value)
        {
            if (letter is < (byte)' ' or 127)
            {
                line.Write("\\x"u8);
                Hex.Write(letter, 2, line);
            }
            else
            {
                line.Write("\"\\]"u8.Contains(letter) ? "\\"u8 : ""u8);
                line.Write(letter);
            }
        }

        line.Write('"');
    }
}
