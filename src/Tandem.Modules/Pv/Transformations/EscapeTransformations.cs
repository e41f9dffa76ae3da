using System.Buffers;

namespace Tandem.Modules.Pv;

/// <summary>Escapes for SQL, CSV, URIs and URLs. The result has the origin of the input.</summary>
[Module("pv")]
internal static class EscapeTransformations
{
    private static ReadOnlySpan<byte> Alphanumerics =>
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"u8;

    // RFC 3261 25.1 allows a slash in a user, but Kamailio escapes it (transformations/escaping.flow).
    private static readonly SearchValues<byte> InUser =
        SearchValues.Create([.. Alphanumerics, .. "-_.!~*'()&=+$,;?"u8]);

    private static readonly SearchValues<byte> InParameter =
        SearchValues.Create([.. Alphanumerics, .. "-_.!~*'()[]/:&+$"u8]);

    private static readonly SearchValues<byte> InUrl = SearchValues.Create([.. Alphanumerics, .. "-_.~"u8]);

    /// <summary>With a backslash before quotes and backslashes, and <c>\0</c> for a NUL.</summary>
    [Transformation("s.escape.common")]
    public static Value EscapeCommon(Run run, Text text)
    {
        TextBuilder result = Begin(run, text);
        ReadOnlySpan<byte> rest = text.Span;
        while (rest.IndexOfAny("'\"\\\0"u8) is >= 0 and int at)
        {
            result.Append(rest[..at]).Append("\\"u8, Origin.Escape).Append([rest[at] == 0 ? (byte)'0' : rest[at]]);
            rest = rest[(at + 1)..];
        }

        return result.Append(rest).Finish();
    }

    /// <summary>Undoes <c>s.escape.common</c>.</summary>
    [Transformation("s.unescape.common")]
    public static Value UnescapeCommon(Run run, Text text) => Unescape(run, text, "'\"\\0"u8, "'\"\\\0"u8);

    /// <summary>With <c>\r</c> and <c>\n</c> for the bytes of line ends.</summary>
    [Transformation("s.escape.crlf")]
    public static Value EscapeLineEnds(Run run, Text text)
    {
        TextBuilder result = Begin(run, text);
        foreach (byte each in text.Span)
        {
            result.Append(each == '\r' ? "\\r"u8 : each == '\n' ? "\\n"u8 : [each]);
        }

        return result.Finish();
    }

    /// <summary>Undoes <c>s.escape.crlf</c>.</summary>
    [Transformation("s.unescape.crlf")]
    public static Value UnescapeLineEnds(Run run, Text text) => Unescape(run, text, "rn"u8, "\r\n"u8);

    /// <summary>As a quoted field of CSV (RFC 4180).</summary>
    [Transformation("s.escape.csv")]
    public static Value EscapeCsv(Run run, Text text)
    {
        TextBuilder result = Begin(run, text).Append('"');
        foreach (byte each in text.Span)
        {
            result.Append(each == '"' ? "\"\""u8 : [each]);
        }

        return result.Append('"').Finish();
    }

    /// <summary>Fit for the user of a SIP URI.</summary>
    [Transformation("s.escape.user")]
    public static Value EscapeUser(Run run, Text text) => ToPercent(run, text, InUser);

    /// <summary>Fit for a parameter of a SIP URI.</summary>
    [Transformation("s.escape.param")]
    public static Value EscapeParameter(Run run, Text text) => ToPercent(run, text, InParameter);

    /// <summary>Fit for a parameter of a URL.</summary>
    [Transformation("s.urlencode.param")]
    public static Value EscapeUrl(Run run, Text text) => ToPercent(run, text, InUrl);

    /// <summary>With each <c>%xx</c> decoded.</summary>
    [Transformation("s.unescape.user", "s.unescape.param")]
    public static Value UnescapeUri(Run run, Text text) => FromPercent(run, text, plus: (byte)'+');

    /// <summary>With each <c>%xx</c> decoded, and a space for each plus.</summary>
    [Transformation("s.urldecode.param")]
    public static Value UnescapeUrl(Run run, Text text) => FromPercent(run, text, plus: (byte)' ');

    /// <summary>Starts a text that is computed from another.</summary>
    internal static TextBuilder Begin(Run run, Text input)
    {
        TextBuilder result = run.Arena.NewText();
        result.Origin = input.Origin;
        return result;
    }

    private static Text Unescape(Run run, Text text, ReadOnlySpan<byte> letters, ReadOnlySpan<byte> meanings)
    {
        TextBuilder result = Begin(run, text);
        for (ReadOnlySpan<byte> rest = text.Span; !rest.IsEmpty;)
        {
            int escape = rest is [(byte)'\\', byte letter, ..] ? letters.IndexOf(letter) : -1;
            result.Append([escape < 0 ? rest[0] : meanings[escape]]);
            rest = rest[(escape < 0 ? 1 : 2)..];
        }

        return result.Finish();
    }

    private static Text ToPercent(Run run, Text text, SearchValues<byte> plain)
    {
        TextBuilder result = Begin(run, text);
        ReadOnlySpan<byte> rest = text.Span;
        while (rest.IndexOfAnyExcept(plain) is >= 0 and int at)
        {
            result.Append(rest[..at]).Append('%').AppendHex(rest[at]);
            rest = rest[(at + 1)..];
        }

        return result.Append(rest).Finish();
    }

    private static Value FromPercent(Run run, Text text, byte plus)
    {
        TextBuilder result = Begin(run, text);
        ReadOnlySpan<byte> rest = text.Span;
        while (rest.IndexOfAny("%+"u8) is >= 0 and int at)
        {
            byte decoded = plus;
            if (rest[at] == '%' && !HexPairs.TryRead(rest[(at + 1)..], out decoded))
            {
                result.Discard();
                run.Error($"a `%` in `{text}` lacks its two hexadecimal digits");
                return Value.Failed;
            }

            result.Append(rest[..at]).Append([decoded]);
            rest = rest[(at + (rest[at] == '%' ? 3 : 1))..];
        }

        return result.Append(rest).Finish();
    }
}
