namespace Tandem.Sip;

/// <summary>The value of a CSeq header.</summary>
/// <param name="Number">
/// May be out of range, which is for a sanity check to answer; <see cref="long.MaxValue"/> if it does not even fit.
/// </param>
internal readonly record struct CSeq(Extent NumberText, long Number, Extent MethodName, SipMethod Method)
{
    public static bool TryParse(ReadOnlySpan<byte> text, out CSeq cseq) => TryParse(text, Extent.All(text), out cseq);

    public static bool TryParse(ReadOnlySpan<byte> text, Extent within, out CSeq cseq)
    {
        within = AsciiText.Trim(text, within);
        text = text[..within.End];
        var digits = Extent.Between(within.Start, AsciiText.SkipDigits(text, within.Start));
        var method = Extent.Between(AsciiText.SkipSpace(text, digits.End), text.Length);
        if (digits.IsEmpty || method.Start == digits.End || !AsciiText.IsToken(method.Of(text)))
        {
            cseq = default;
            return false;
        }

        long number = AsciiText.TryParseNumber(digits.Of(text), out long parsed) ? parsed : long.MaxValue;
        cseq = new CSeq(digits, number, method, SipMethodName.Parse(method.Of(text)));
        return true;
    }

    /// <summary>Kamailio shows a script any such value, and leaves the two words to a sanity check.</summary>
    public static bool HasTwoWords(ReadOnlySpan<byte> value)
    {
        ReadOnlySpan<byte> spaces = " \t\r\n"u8;
        value = AsciiText.Trim(value);
        int gap = value.IndexOfAny(spaces);
        return gap >= 0 && !AsciiText.Trim(value[gap..]).ContainsAny(spaces);
    }
}
