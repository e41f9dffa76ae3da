namespace Tandem.Modules.SipUtils;

/// <summary>Asks what a string is made of. The codes for false are Kamailio's.</summary>
[Module("siputils")]
internal sealed class NumberTests
{
    /// <summary>The most characters of an E.164 number, with its plus.</summary>
    [Parameter("e164_max_len", Min = 3, Max = 255)]
    public int LongestE164 { get; set; } = 16;

    /// <summary>True for digits, which may follow a plus if the first is not 0.</summary>
    [Function("is_tel_number")]
    public static int IsTelephoneNumber([SafeInSql] Text text) => text.Span switch
    {
        [(byte)'+', (byte)'0', ..] => -2,
        [(byte)'+', ..] => IsNumeric(text[1..]),
        _ => IsNumeric(text),
    };

    /// <summary>True for one or more digits.</summary>
    [Function("is_numeric")]
    public static int IsNumeric([SafeInSql] Text text) => IsDigits(text.Span) ? 1 : -2;

    /// <summary>True for one or more ASCII letters and digits.</summary>
    [Function("is_alphanum")]
    public static int IsAlphanumeric([SafeInSql] Text text) => IsAlphanumericOr(text, Text.Empty);

    /// <summary>True for one or more ASCII letters, digits and characters of the given set.</summary>
    [Function("is_alphanumex")]
    public static int IsAlphanumericOr(Text text, Text others)
    {
        foreach (byte next in text.Span)
        {
            if (!char.IsAsciiLetterOrDigit((char)next) && !others.Span.Contains(next))
            {
                return -3;
            }
        }

        return text.IsEmpty ? -2 : 1;
    }

    /// <summary>True for a plus and at least two digits.</summary>
    [Function("is_e164")]
    public bool IsE164([SafeInSql] Text text) =>
        text.Span is [(byte)'+', _, _, ..] && text.Length <= LongestE164 && IsDigits(text.Span[1..]);

    /// <summary>True if the user of a URI, which may stand in brackets, is an E.164 number.</summary>
    [Function("is_uri_user_e164")]
    public bool HasE164User(Text uri)
    {
        Text rest = uri[(uri.Span.IndexOf((byte)':') + 1)..];
        int at = rest.Span.IndexOf((byte)'@');
        return rest.Length < uri.Length && at >= 0 && IsE164(rest[..at]);
    }

    private static bool IsDigits(ReadOnlySpan<byte> text) =>
        !text.IsEmpty && !text.ContainsAnyExceptInRange((byte)'0', (byte)'9');
}
