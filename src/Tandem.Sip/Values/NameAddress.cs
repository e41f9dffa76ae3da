using System.Buffers;

namespace Tandem.Sip;

/// <summary>
/// One value of From, To, Route and the like (RFC 3261 20.10). Split a list with <see cref="ValueList"/> first. The
/// URI is found but not checked: <see cref="SipUri"/> does that.
/// </summary>
internal struct NameAddress
{
    private static readonly SearchValues<byte> NotInBareUri = SearchValues.Create(" \t\r\n\">"u8);

    public Extent Whole { get; private set; }

    /// <summary>With its quotes, if it has any.</summary>
    public Extent Display { get; private set; }

    /// <summary>Without the angle brackets.</summary>
    public Extent Uri { get; private set; }

    public bool HasBrackets { get; private set; }

    /// <summary>The display name and the URI with its brackets: all but the parameters.</summary>
    public Extent Address { get; private set; }

    /// <summary>The header's parameters, not the URI's. Without the first semicolon.</summary>
    public Extent Parameters { get; private set; }

    /// <summary>The value of <c>tag</c>.</summary>
    public Extent Tag { get; private set; }

    public static bool TryParse(ReadOnlySpan<byte> text, out NameAddress address) =>
        TryParse(text, Extent.All(text), out address);

    public static bool TryParse(ReadOnlySpan<byte> text, Extent within, out NameAddress address)
    {
        address = default;
        address.Whole = AsciiText.Trim(text, within);
        text = text[..address.Whole.End];
        if (address.ReadAddress(text) && !address.Uri.IsEmpty && address.ReadParameters(text))
        {
            return true;
        }

        address = default;
        return false;
    }

    public readonly Parameter FindParameter(ReadOnlySpan<byte> text, ReadOnlySpan<byte> name) =>
        new ParameterList(text, Parameters).Find(name);

    private bool ReadAddress(ReadOnlySpan<byte> text)
    {
        int position = Whole.Start;
        while (position >= 0)
        {
            int next = text[position..].IndexOfAny((byte)'<', (byte)'"', (byte)';');
            position = next < 0 ? text.Length : position + next;
            if (next < 0 || text[position] == ';')
            {
                Uri = AsciiText.Trim(text, Extent.Between(Whole.Start, position));
                Address = Uri;
                return !Uri.Of(text).ContainsAny(NotInBareUri);
            }

            if (text[position] == '<')
            {
                return ReadBrackets(text, position);
            }

            position = QuotedString.Skip(text, position);
        }

        return false;
    }

    private bool ReadBrackets(ReadOnlySpan<byte> text, int open)
    {
        int close = AsciiText.SkipTo(text, open, (byte)'>');
        Display = open > Whole.Start ? AsciiText.Trim(text, Extent.Between(Whole.Start, open)) : default;
        Uri = AsciiText.Trim(text, Extent.Between(open + 1, close));
        Address = Extent.Between(Whole.Start, close + 1);
        HasBrackets = true;
        return close < text.Length;
    }

    private bool ReadParameters(ReadOnlySpan<byte> text)
    {
        int position = AsciiText.SkipSpace(text, Address.End);
        if (!AsciiText.IsAt(text, position, ';'))
        {
            return position == text.Length;
        }

        Parameters = Extent.Between(position + 1, text.Length);
        Tag = FindParameter(text, "tag"u8).ValueOrEmpty;
        return true;
    }
}
