using System.Buffers;
using Tandem.Data.Services;

namespace Tandem.Data.Http;

/// <summary>Name and value have one character for each byte.</summary>
/// <param name="Value">Null takes a usual header away.</param>
internal readonly record struct HttpHeader(string Name, string? Value)
{
    public const string ContentType = "Content-Type";

    public bool Is(string name) => Name.Equals(name, StringComparison.OrdinalIgnoreCase);

    public override string ToString() => $"{Name}: {Value}";
}

/// <summary>Reads a script's header lines as curl does. Text from outside starts no line.</summary>
internal static class ScriptHeaders
{
    public const int MaxLength = 64 * 1024;

    private static readonly SearchValues<char> InToken =
        SearchValues.Create("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789!#$%&'*+-.^_`|~");

    public static bool IsToken(ReadOnlySpan<char> text) => !text.IsEmpty && !text.ContainsAnyExcept(InToken);

    /// <summary>
    /// <c>Name:</c> takes a header away, <c>Name;</c> is one without a value, and other lines are none.
    /// </summary>
    /// <param name="start">Text of the script's own that comes first.</param>
    public static Parsed<List<HttpHeader>> Parse(Text lines, ReadOnlySpan<byte> start = default)
    {
        if (lines.Length > MaxLength)
        {
            return new Refusal($"the headers are longer than {MaxLength} bytes");
        }

        (string whole, string outline) = Outline(lines, start);
        List<HttpHeader> headers = [];
        foreach (Range range in outline.AsSpan().SplitAny("\r\n"))
        {
            (string line, string shape) = (whole[range], outline[range]);
            int colon = shape.IndexOf(':');
            if (shape is [' ' or '\t', ..] && headers is [.., var folded])
            {
                headers[^1] = folded with { Value = Flatten($"{folded.Value} {Flatten(line)}") };
            }
            else if (shape is [OutlinedText.Hidden, ..] || (colon < 0 && shape.Contains(OutlinedText.Hidden)))
            {
                return new Refusal("text from outside cannot be an HTTP header; write its name and colon in the script");
            }
            else if (colon >= 0 || shape.EndsWith(';'))
            {
                string name = line[..(colon < 0 ? ^1 : colon)].Trim(' ', '\t');
                string value = colon < 0 ? "" : Flatten(line[(colon + 1)..]);
                if (!IsToken(name))
                {
                    return new Refusal($"`{Shown.Text(name)}` cannot be the name of an HTTP header");
                }

                headers.Add(new HttpHeader(name, colon >= 0 && value == "" ? null : value));
            }
        }

        return headers;
    }

    /// <summary>With a space for each control character, line ends included.</summary>
    public static string Flatten(string value) =>
        string.Concat(value.Select(letter => letter is < ' ' and not '\t' ? ' ' : letter)).Trim(' ', '\t');

    /// <summary>A service may give whole lines.</summary>
    private static OutlinedText Outline(Text lines, ReadOnlySpan<byte> start)
    {
        var text = new OutlinedText();
        text.Add(start, isValue: false);
        foreach (Text piece in TextPieces.Of(lines))
        {
            bool startsLine = text.Length == 0 || text.Last == '\n';
            bool isOwn = piece.Origin == Origin.Script || (piece.Origin == Origin.Service && startsLine);
            text.Add(piece.Span, isValue: !isOwn);
        }

        return text;
    }
}
