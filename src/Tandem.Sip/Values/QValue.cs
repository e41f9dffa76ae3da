namespace Tandem.Sip;

/// <summary>A preference from 0 to 1, in thousandths (RFC 3261 20.10).</summary>
internal readonly record struct QValue(int Thousandths)
{
    /// <summary>No q at all, which Kamailio shows as -1.</summary>
    public static QValue Unspecified => new(-1);

    public static QValue Highest => new(1000);

    public bool IsSpecified => Thousandths >= 0;

    public static bool TryParse(ReadOnlySpan<byte> text, Extent within, out QValue q) =>
        TryParse(within.Of(text), out q);

    /// <summary>Decimals past the third are ignored. A value above 1 is refused.</summary>
    public static bool TryParse(ReadOnlySpan<byte> text, out QValue q)
    {
        q = Unspecified;
        text = AsciiText.Trim(text);
        int point = AsciiText.SkipTo(text, 0, (byte)'.');
        ReadOnlySpan<byte> decimals = point < text.Length ? text[(point + 1)..] : default;
        int whole = 0;
        bool hasDigits = point > 0 ? AsciiText.TryParseNumber(text[..point], out whole) : !decimals.IsEmpty;
        if (!hasDigits || whole > 1 || AsciiText.SkipDigits(decimals, 0) < decimals.Length)
        {
            return false;
        }

        int thousandths = whole;
        for (int i = 0; i < 3; i++)
        {
            thousandths = (thousandths * 10) + (i < decimals.Length ? decimals[i] - '0' : 0);
        }

        q = thousandths <= 1000 ? new QValue(thousandths) : Unspecified;
        return q.IsSpecified;
    }

    /// <summary>Writes the shortest form: <c>0</c>, <c>0.55</c>, <c>1</c>; nothing if unspecified.</summary>
    public void Write(MessageWriter writer)
    {
        if (!IsSpecified)
        {
            return;
        }

        if (Thousandths is 0 or >= 1000)
        {
            writer.Write(Thousandths == 0 ? '0' : '1');
            return;
        }

        writer.Write("0."u8);
        for (int rest = Thousandths; rest != 0; rest = rest % 100 * 10)
        {
            writer.Write(rest / 100);
        }
    }
}
