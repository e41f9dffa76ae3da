using System.Buffers;
using System.Text;
using System.Text.RegularExpressions;

namespace Tandem.Testing.Replay;

/// <summary>A command to rtpengine or rtpproxy. In its texts, a character stands for a byte.</summary>
/// <param name="Verb">Such as <c>offer</c>, or rtpproxy's letter.</param>
/// <param name="Lines">All that it says, in an order that does not depend on who wrote it.</param>
internal sealed partial record RelayCommand(string Verb, string CallId, bool IsNg, IReadOnlyList<string> Lines)
{
    private const int MaxCookie = 64;
    private const int MaxDepth = 8;

    private static readonly SearchValues<byte> CookieBytes =
        SearchValues.Create("0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_.-"u8);

    /// <summary>Whether a datagram begins as both protocols' commands and answers do.</summary>
    public static bool HasCookie(ReadOnlySpan<byte> datagram) =>
        datagram.IndexOfAnyExcept(CookieBytes) is > 0 and <= MaxCookie and var end && datagram[end] == ' ';

    public static (string Cookie, string Body) Split(ReadOnlySpan<byte> datagram) =>
        Encoding.Latin1.GetString(datagram).Split(' ', 2) is [var cookie, var body] ? (cookie, body) : ("", "");

    /// <summary>Null for an answer, and for anything else.</summary>
    public static RelayCommand? Parse(string body)
    {
        if (body is not ['d', .., 'e'])
        {
            return ParseWords(body.TrimEnd());
        }

        List<(string Name, string Value)> fields = [];
        int at = 0;
        if (!TryFlatten(body, ref at, "", fields, depth: 0)
            || fields.Find(field => field.Name == "command").Value is not { } verb)
        {
            return null;
        }

        // The branch may be the server's own.
        IEnumerable<string> lines = fields
            .Where(field => field.Name != "via-branch")
            .OrderBy(field => (field.Name + " " + field.Value), StringComparer.Ordinal)
            .SelectMany(field => field.Value.Split("\r\n").Select(line => $"{field.Name}: {line}"));
        return new RelayCommand(verb, fields.Find(field => field.Name == "call-id").Value ?? "", true, [.. lines]);
    }

    // Whether a relay is told the codecs depends on what it said of itself when Kamailio started.
    [GeneratedRegex(@"(?<=^[UL]\S{0,16})c[\d,]+")]
    private static partial Regex Codecs();

    private static RelayCommand? ParseWords(string line)
    {
        if (line is not [var letter, ..] || !"ULDRCPSQVI".Contains(letter) || line.Contains('\n'))
        {
            return null;
        }

        string callId = letter is 'V' or 'I' ? "" : line.Split(' ', 3).ElementAtOrDefault(1) ?? "";
        return new RelayCommand($"{letter}", callId, IsNg: false, [Codecs().Replace(line, "", count: 1)]);
    }

    // Bencoding: a dictionary, a list, a number, or a length and so many bytes.
    private static bool TryFlatten(string text, ref int at, string name, List<(string, string)> fields, int depth)
    {
        char kind = at < text.Length && depth < MaxDepth ? text[at] : ' ';
        if (kind is not ('d' or 'l'))
        {
            string? value = ReadScalar(text, ref at);
            fields.Add((name, value ?? ""));
            return value is not null;
        }

        for (at++; at < text.Length && text[at] != 'e';)
        {
            string? key = kind == 'd' ? ReadScalar(text, ref at) : "";
            if (key is null || !TryFlatten(text, ref at, $"{name} {key}".Trim(), fields, depth + 1))
            {
                return false;
            }
        }

        return at++ < text.Length;
    }

    private static string? ReadScalar(string text, ref int at)
    {
        bool isNumber = at < text.Length && text[at] == 'i';
        int start = at;
        int end = at < text.Length ? text.IndexOf(isNumber ? 'e' : ':', at) : -1;
        if (isNumber && end > 0)
        {
            at = end + 1;
            return text[(start + 1)..end];
        }

        if (end < 0 || !int.TryParse(text.AsSpan(start..end), out int length)
            || length < 0 || length > text.Length - end - 1)
        {
            return null;
        }

        at = end + 1 + length;
        return text[(end + 1)..at];
    }
}
