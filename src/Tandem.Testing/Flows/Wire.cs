using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace Tandem.Testing.Flows;

/// <summary>
/// Converts between a flow's text and the bytes of a datagram. That text has one character for each byte, so that what
/// is not UTF-8 is compared exactly too.
/// </summary>
internal static partial class Wire
{
    public static string Read(ReadOnlySpan<byte> bytes) => Encoding.Latin1.GetString(bytes);

    public static byte[] Bytes(string text) => Encoding.Latin1.GetBytes(text);

    /// <summary>As a person or the file system reads it.</summary>
    public static string Decode(string text) => Encoding.UTF8.GetString(Bytes(text));

    /// <summary>The same for a terminal, with what it would obey or cannot show as <c>\xNN</c>.</summary>
    public static string Show(string text)
    {
        var shown = new StringBuilder();
        for (ReadOnlySpan<byte> rest = Bytes(text); !rest.IsEmpty;)
        {
            bool isPrintable = Rune.DecodeFromUtf8(rest, out Rune letter, out int length) == OperationStatus.Done
                && (!Rune.IsControl(letter) || letter.Value is '\t' or '\n');
            shown.Append(isPrintable ? $"{letter}" : $"\\x{rest[0]:x2}");
            rest = rest[(isPrintable ? length : 1)..];
        }

        return shown.ToString();
    }

    public static byte[] ToDatagram(string text)
    {
        (string head, string body) = Cut(text, "\n\n");
        string payload = body == "" ? "" : Expand(body + "\n");
        head = head.Replace("{len}", payload.Length.ToString(CultureInfo.InvariantCulture));
        return Bytes(Expand(head + "\n\n") + payload);
    }

    public static string FromDatagram(string data)
    {
        (string text, string body) = Cut(data, "\r\n\r\n");
        if (body != "")
        {
            bool endsInOneLineEnd = body.EndsWith("\r\n", StringComparison.Ordinal)
                && !body.EndsWith("\r\n\r\n", StringComparison.Ordinal);
            text = endsInOneLineEnd ? data : data + "{end}";
        }

        return BareLineFeed().Replace(text, "{lf}\n").Replace("\r\n", "\n").Replace("\r", "{cr}").TrimEnd('\n');
    }

    public static byte[] ToFile(string text)
    {
        const string End = "{end}";
        text = text.EndsWith(End, StringComparison.Ordinal) ? text[..^End.Length] : text + "\n";
        return Bytes(text.Replace("{cr}", "\r").Replace(Block.Keep, ""));
    }

    /// <summary>What comes before and after the first separator; all is before one that is absent.</summary>
    public static (string Before, string After) Cut(string text, string separator) =>
        text.Split(separator, 2) is [var before, var after] ? (before, after) : (text, "");

    private static string Expand(string text) => text
        .Replace("\n", "\r\n")
        .Replace("{lf}\r\n", "\n")
        .Replace("{cr}", "\r")
        .Replace("{end}\r\n", "")
        .Replace(Block.Keep, "");

    [GeneratedRegex("(?<!\r)\n")]
    private static partial Regex BareLineFeed();
}
