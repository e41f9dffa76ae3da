using System.Buffers;
using System.Globalization;
using System.Text;
using Tandem.Data.Services;

namespace Tandem.Data.Http;

/// <summary>Makes a script's URL, in which text from outside stays one value.</summary>
internal static class ScriptUrl
{
    public const int MaxLength = 32 * 1024;

    private const string Alphanumerics = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789";

    private static readonly SearchValues<char> InHost = SearchValues.Create(Alphanumerics + "-._");
    private static readonly SearchValues<char> InAddress = SearchValues.Create(Alphanumerics + "-._:[]");
    private static readonly SearchValues<char> InBrackets = SearchValues.Create("0123456789abcdefABCDEF:.");
    private static readonly SearchValues<char> InLogin = SearchValues.Create(Alphanumerics + "-._~");
    private static readonly SearchValues<char> InSegment = SearchValues.Create(Alphanumerics + "-._~!$'()*,:@+");
    private static readonly SearchValues<char> InQuery = SearchValues.Create(Alphanumerics + "-._~!$'()*,:@/");
    private static readonly SearchValues<byte> NotInFieldName = SearchValues.Create("{[<\" \r\n"u8);

    /// <param name="start">The URL of a connection, to which the text is added.</param>
    /// <param name="obeysSender">Whether a URL may come from a message as a whole.</param>
    public static Parsed<string> Make(Text text, string start = "", bool obeysSender = false)
    {
        if (start.Length + text.Length > MaxLength)
        {
            return new Refusal($"the URL is longer than {MaxLength} bytes");
        }

        if (obeysSender && start is "" && !text.IsMixed)
        {
            return text.ToString();
        }

        (string whole, string outline) = Outline(text, start);
        var parts = new Parts(outline);
        var url = new StringBuilder();
        int at = 0;
        while (outline.IndexOf(OutlinedText.Hidden, at) is >= 0 and int first)
        {
            url.Append(whole.AsSpan(at..first));
            at = outline.Length - outline.AsSpan(first).TrimStart(OutlinedText.Hidden).Length;
            ReadOnlySpan<char> value = whole.AsSpan(first..at);
            if (first == 0 || first < parts.Authority)
            {
                return new Refusal(
                    "text from a message cannot start a URL; write its scheme and host in the script, or set "
                    + "allow_sender_urls to fetch one that a message gives whole");
            }

            if (first < parts.Host || first >= parts.Path)
            {
                Escape(value, first < parts.Host ? InLogin : first < parts.Query ? InSegment : InQuery, url);
            }
            else if (FitsHost(value, outline.AsSpan(parts.Host..first), outline.AsSpan(at..parts.Path)))
            {
                url.Append(value);
            }
            else
            {
                return new Refusal("text from outside would change the URL's host; write a `/` before it");
            }
        }

        return Climbs(whole.AsSpan(parts.Path..parts.Query), outline.AsSpan(parts.Path..parts.Query))
            ? new Refusal("text from outside makes a `.` or `..` in the URL's path")
            : Encoding.UTF8.GetString(Encoding.Latin1.GetBytes($"{url.Append(whole.AsSpan(at))}"));
    }

    /// <summary>A form's body, in which a field's value from outside starts no further field.</summary>
    public static byte[] MakeForm(Text body)
    {
        var form = new ArrayBufferWriter<byte>();
        int equals = body.Span.IndexOf((byte)'=');
        bool isForm = equals > 0 && !body.Span[..equals].ContainsAny(NotInFieldName);
        bool isInValue = false;
        foreach (Text piece in TextPieces.Of(body))
        {
            if (piece.Origin == Origin.Script && piece.Span.LastIndexOfAny("&="u8) is >= 0 and int last)
            {
                isInValue = piece.Span[last] == '=';
            }

            bool isValue = isForm && isInValue && piece.Origin != Origin.Script;
            foreach (byte each in piece.Span)
            {
                form.Write(isValue && each == '&' ? "%26"u8 : [each]);
            }
        }

        return [.. form.WrittenSpan];
    }

    private static OutlinedText Outline(Text text, string start)
    {
        var url = new OutlinedText();
        url.Add(Encoding.UTF8.GetBytes(start), isValue: false);
        Text[] pieces = [.. TextPieces.Of(text)];
        bool isInHost = true;
        foreach ((int index, Text piece) in pieces.Index())
        {
            bool isOwn = piece.Origin == Origin.Script;
            if (piece.Origin == Origin.Service && isInHost)
            {
                (_, string before) = url;
                isInHost = new Parts(before).Path == before.Length;
                isOwn = isInHost
                    ? before is "" || IsRestOfUrl(before, piece, pieces.Skip(index + 1))
                    : index == 0 && new Parts(before).Query == before.Length;
            }

            url.Add(piece.Span, isValue: !isOwn);
        }

        return url;
    }

    /// <summary>Besides a whole URL, a service may give what follows the scheme, or a host that is whole.</summary>
    private static bool IsRestOfUrl(string before, Text piece, IEnumerable<Text> later) =>
        (before is [.., '/'] || (before is not [.., '@' or ':'] && piece.Span[0] is (byte)'/' or (byte)'?'))
        && later.FirstOrDefault(each => each.Origin == Origin.Script).Span
            is [] or [(byte)'/' or (byte)'?' or (byte)'&', ..];

    /// <summary>
    /// A value may fill a gap that the script left in the host, and cannot go on where that was whole.
    /// </summary>
    private static bool FitsHost(ReadOnlySpan<char> value, ReadOnlySpan<char> before, ReadOnlySpan<char> after)
    {
        if (before is [.., var last] && (char.IsAsciiLetterOrDigit(last) || last == ']'))
        {
            return after is [not ':', ..] && !value.ContainsAnyExcept(InHost) && !value.Contains('.');
        }

        return !value.ContainsAnyExcept(
            before is "[" ? InBrackets : before.IsEmpty && after.IsEmpty ? InAddress : InHost);
    }

    // An escape stays as it is: the script made it, or the text is of a SIP URI, which escapes in the same way.
    private static void Escape(ReadOnlySpan<char> value, SearchValues<char> plain, StringBuilder url)
    {
        for (int at = 0; at < value.Length; at++)
        {
            bool isEscape = value[at..] is ['%', var high, var low, ..]
                && char.IsAsciiHexDigit(high) && char.IsAsciiHexDigit(low);
            _ = isEscape || plain.Contains(value[at])
                ? url.Append(value[at])
                : url.Append(CultureInfo.InvariantCulture, $"%{(int)value[at]:X2}");
        }
    }

    // Some servers decode a path before they resolve its dots.
    private static bool Climbs(ReadOnlySpan<char> path, ReadOnlySpan<char> outline)
    {
        foreach (Range segment in outline.Split('/'))
        {
            if (outline[segment].Contains(OutlinedText.Hidden)
                && Uri.UnescapeDataString(path[segment]).Split('/', '\\').Any(part => part is "." or ".."))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Where each part of an outline starts.</summary>
    private readonly struct Parts
    {
        public Parts(string outline)
        {
            int delimiter = Find(outline, 0, "/?#");
            bool hasScheme = delimiter > 0 && outline.AsSpan(delimiter - 1).StartsWith("://");
            Authority = hasScheme ? delimiter + 2 : 0;
            Path = Find(outline, Authority, "/?#");
            Host = Authority + outline.AsSpan(Authority..Path).LastIndexOf('@') + 1;
            Query = Find(outline, Path, "?#");
        }

        public int Authority { get; }

        public int Host { get; }

        public int Path { get; }

        public int Query { get; }

        private static int Find(string outline, int from, string delimiters) =>
            outline.AsSpan(from).IndexOfAny(delimiters) is >= 0 and int found ? from + found : outline.Length;
    }
}
