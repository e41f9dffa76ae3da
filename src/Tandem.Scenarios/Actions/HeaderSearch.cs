using Tandem.Scenarios.Loading;
using Tandem.Scenarios.Messages;
using Tandem.Sip;

namespace Tandem.Scenarios.Actions;

/// <summary>
/// Finds the text for <c>search_in="hdr"</c>. SIPp takes <c>header=</c> as any text to look for, and gives the rest of
/// its line. So does this, but a header's name matches only that whole name, or its compact form.
/// </summary>
internal sealed class HeaderSearch
{
    private readonly byte[] _text;
    private readonly HeaderMatcher? _name;
    private readonly bool _ignoresCase;
    private readonly bool _isAtLineStart;
    private readonly int _occurrence;

    public HeaderSearch(Attributes element)
    {
        string text = element.RequiredText("header");
        Name = text.Length > 0
            ? ByteText.Decode(text).TrimEnd(' ', ':')
            : throw element.Wrong("header", "names no header");
        _text = ByteText.BytesOf(text);
        _ignoresCase = element.Flag("case_indep");
        _isAtLineStart = element.Flag("start_line");
        _occurrence =
            (int)(element.Number("occurrence", 1, int.MaxValue) ?? element.Number("occurence", 1, int.MaxValue) ?? 1);
        int nameLength = AsciiText.SkipToken(_text, 0);
        bool isName = nameLength > 0 && _text.AsSpan(nameLength).TrimStart((byte)' ') is [] or [(byte)':', ..];
        _name = isName ? new HeaderMatcher(_text.AsSpan(0, nameLength)) : null;
    }

    public string Name { get; }

    /// <summary>Empty if there is no such header.</summary>
    public ReadOnlySpan<byte> TextIn(IndexedMessage message)
    {
        int left = _occurrence;
        if (_name is null)
        {
            return FindText(message.Bytes, _isAtLineStart, ref left);
        }

        // The start line and the parts of a body have what looks like a header's name too.
        ReadOnlySpan<byte> found = FindText(message.StartLine, isAtLineStart: true, ref left);
        found = left == 0 ? found : FindHeader(message, ref left);
        found = left == 0 ? found : FindText(message.Body, isAtLineStart: true, ref left);
        return left == _occurrence && !_isAtLineStart && _name.Kind == HeaderKind.Other
            ? FindWord(message.Bytes)
            : found;
    }

    private static ReadOnlySpan<byte> RestOfLine(ReadOnlySpan<byte> text) =>
        text.IndexOfAny("\r\n"u8) is >= 0 and int end ? text[..end] : text;

    private bool StartsWith(ReadOnlySpan<byte> text, ReadOnlySpan<byte> prefix) =>
        _ignoresCase ? AsciiText.StartsWithIgnoreCase(text, prefix) : text.StartsWith(prefix);

    private ReadOnlySpan<byte> FindHeader(IndexedMessage message, scoped ref int left)
    {
        ReadOnlySpan<byte> bytes = message.Bytes;
        ReadOnlySpan<byte> afterName = _text.AsSpan(_name!.Name.Length);
        foreach (ref readonly Header header in message.Headers)
        {
            bool isOtherForm = header.Name.Length != _name.Name.Length;
            if (!_name.Matches(bytes, header) || !(isOtherForm || StartsWith(header.Name.Of(bytes), _name.Name)))
            {
                continue;
            }

            ReadOnlySpan<byte> rest = RestOfLine(bytes[header.Name.End..]).TrimStart(" \t"u8);
            ReadOnlySpan<byte> wanted = StartsWith(rest, afterName) ? afterName : afterName.Trim((byte)' ');
            if (StartsWith(rest, wanted) && --left == 0)
            {
                return rest[wanted.Length..];
            }
        }

        return default;
    }

    private ReadOnlySpan<byte> FindText(ReadOnlySpan<byte> text, bool isAtLineStart, scoped ref int left)
    {
        for (int at = 0; at < text.Length; at++)
        {
            bool mayStart = !isAtLineStart || at == 0 || text[at - 1] == '\n';
            if (mayStart && IsAt(text, at) && --left == 0)
            {
                return RestOfLine(text[(at + _text.Length)..]);
            }
        }

        return default;
    }

    // Such as "branch" or "sip:", which is no header's name in this message and lies within a line.
    private ReadOnlySpan<byte> FindWord(ReadOnlySpan<byte> text)
    {
        for (int at = 1, left = _occurrence; at < text.Length; at++)
        {
            if (!AsciiText.IsToken(text.Slice(at - 1, 1)) && IsAt(text, at) && --left == 0)
            {
                return RestOfLine(text[(at + _text.Length)..]);
            }
        }

        return default;
    }

    private bool IsAt(ReadOnlySpan<byte> text, int at) =>
        StartsWith(text[at..], _text) && (_name is null || AsciiText.SkipToken(text, at) == at + _name.Name.Length);
}
