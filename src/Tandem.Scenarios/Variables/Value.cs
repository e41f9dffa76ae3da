using System.Globalization;
using Tandem.Scenarios.Templates;
using Tandem.Sip;

namespace Tandem.Scenarios.Variables;

/// <summary>What a variable holds. It is immutable, so that workers can share a global one.</summary>
internal abstract record Value
{
    /// <summary>What <c>test=</c> and <c>condexec=</c> ask.</summary>
    public abstract bool IsSet { get; }

    public abstract void WriteTo(TextBuilder text);
}

internal sealed record NumberValue(double Number) : Value
{
    public override bool IsSet => Number != 0;

    public override string ToString() => Number switch
    {
        double.NaN => "nan",
        double.PositiveInfinity => "inf",
        double.NegativeInfinity => "-inf",
        _ => Number.ToString("F6", CultureInfo.InvariantCulture),
    };

    // SIPp prints nothing for what is not set, and zero is not.
    public override void WriteTo(TextBuilder text)
    {
        if (IsSet)
        {
            text.Write(ToString());
        }
    }
}

internal sealed record TruthValue(bool IsTrue) : Value
{
    public override bool IsSet => IsTrue;

    public override string ToString() => IsTrue ? "true" : "false";

    public override void WriteTo(TextBuilder text) => text.Write(ToString());
}

/// <param name="Outside">The spans that came from a message, in order.</param>
internal sealed record TextValue(byte[] Bytes, Extent[] Outside) : Value
{
    public static TextValue Empty { get; } = new([], []);

    public override bool IsSet => true;

    public bool HasOutsideText => Outside.Length > 0;

    public static TextValue Of(ReadOnlySpan<byte> bytes, bool isOutside) =>
        new(bytes.ToArray(), isOutside && !bytes.IsEmpty ? [Extent.All(bytes)] : []);

    public TextValue Slice(Extent part) => new(part.Of(Bytes).ToArray(), Clip(Outside, part));

    /// <summary>What lies of the spans within a part, counted from its start.</summary>
    public static Extent[] Clip(IReadOnlyList<Extent> spans, Extent part) => spans.Count == 0 ? [] :
    [
        .. from span in spans
           where span.Overlaps(part)
           select Extent.Between(
               Math.Max(span.Start, part.Start) - part.Start, Math.Min(span.End, part.End) - part.Start),
    ];

    /// <summary>Reads all of the text as C's <c>strtod</c> does. No text at all is zero.</summary>
    public bool TryGetNumber(out double number)
    {
        ReadOnlySpan<byte> digits = Bytes.AsSpan().TrimStart(" \t\r\n"u8);
        ReadOnlySpan<byte> unsigned = digits is [(byte)'-' or (byte)'+', .. var rest] ? rest : digits;
        double sign = digits is [(byte)'-', ..] ? -1 : 1;
        number = 0;
        if (unsigned is [(byte)'0', (byte)'x' or (byte)'X', .. var hex])
        {
            bool isHex = ulong.TryParse(hex, NumberStyles.AllowHexSpecifier, null, out ulong whole);
            number = sign * whole;
            return isHex;
        }

        if (AsciiText.EqualsIgnoreCase(unsigned, "inf"u8))
        {
            number = sign * double.PositiveInfinity;
            return true;
        }

        const NumberStyles Style = NumberStyles.Float & ~NumberStyles.AllowTrailingWhite;
        return Bytes.Length == 0 || double.TryParse(digits, Style, CultureInfo.InvariantCulture, out number);
    }

    /// <summary>The scenario's own mistake ends the run, as in SIPp. A peer's ends only its call.</summary>
    public Exception Blame(string problem) =>
        HasOutsideText ? new Calls.CallException(problem) : new ScenarioException(problem);

    /// <summary>A message may choose a file, but not its folder.</summary>
    public string ToFileName() =>
        Array.Exists(Outside, span => span.Of(Bytes).ContainsAny("/\\"u8) || span.Of(Bytes).IndexOf(".."u8) >= 0)
            ? throw new Calls.CallException($"text from a message may not choose a file's folder, as in '{this}'")
            : ToString();

    /// <summary>-1, which no line has, for what is no number.</summary>
    public int ToLineNumber() => TryGetNumber(out double number) ? (int)number : -1;

    public override void WriteTo(TextBuilder text) => text.Write(Bytes, Outside);

    public override string ToString() => ByteText.Decode(Bytes);
}
