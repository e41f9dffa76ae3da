using System.Globalization;

namespace Tandem.Script.Values;

/// <summary>What a variable or an expression yields: null, a 64-bit number or text.</summary>
internal readonly struct Value
{
    private const int NumberKind = 1;
    private const int FailedKind = 2;
    private const int BlankKind = NumberKind | 4;

    private readonly byte[]? _bytes;

    // A number, or a text's start and length.
    private readonly long _bits;

    // A text's origins, or the kind of any other value.
    private readonly int _kind;

    private Value(byte[]? bytes, long bits, int kind)
    {
        _bytes = bytes;
        _bits = bits;
        _kind = kind;
    }

    public static Value Null => default;

    /// <summary>
    /// A null that prints as nothing, not as <c>&lt;null&gt;</c>: what a failed transformation gives.
    /// </summary>
    public static Value Failed => new(null, 0, FailedKind);

    /// <summary>A 0 that prints as nothing until it is stored: the port of a URI that has none.</summary>
    public static Value Blank => new(null, 0, BlankKind);

    public bool IsNull => _bytes is null && (_kind & NumberKind) == 0;

    public bool IsBlank => _bytes is null && _kind == BlankKind;

    public bool IsFailed => _bytes is null && _kind == FailedKind;

    public bool IsNumber => _bytes is null && (_kind & NumberKind) != 0;

    public bool IsText => _bytes is not null;

    /// <summary>As Kamailio converts: null, and text that spells no number, count as 0.</summary>
    public long Number => _bytes is null ? _bits : ParseOrZero();

    /// <summary>Empty unless <see cref="IsText"/>; <see cref="ToText"/> also spells a number.</summary>
    public Text Text => _bytes is null ? default : new Text(_bytes, (int)(_bits >> 32), (int)_bits, _kind);

    /// <summary>A condition holds only for a number above 0, or text that spells one.</summary>
    public bool IsTrue => Number > 0;

    public static implicit operator Value(long number) => new(null, number, NumberKind);

    public static implicit operator Value(Text text) =>
        new(text.Bytes ?? [], ((long)text.Start << 32) | (uint)text.Length, text.Origins);

    /// <summary>Reads a decimal number with an optional sign, or a hexadecimal one after <c>0x</c>.</summary>
    public static bool TryParseNumber(ReadOnlySpan<byte> text, out long number) =>
        text is [(byte)'0', (byte)'x' or (byte)'X', _, ..]
            ? long.TryParse(text[2..], NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out number)
            : TryParseDecimal(text, out number);

    /// <summary>Reads a decimal number with an optional sign.</summary>
    public static bool TryParseDecimal(ReadOnlySpan<byte> text, out long number) =>
        long.TryParse(text, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out number);

    /// <summary>False for null, and for text that spells no number.</summary>
    public bool TryGetNumber(out long number)
    {
        number = _bits;
        return IsText ? TryParseNumber(Text.Span, out number) : IsNumber;
    }

    /// <summary>Null gives empty text.</summary>
    public Text ToText(Arena arena) => IsNumber && !IsBlank ? arena.Spell(_bits) : Text;

    /// <summary>A copy on the heap, which stays valid for ever.</summary>
    public Value Keep() => this switch
    {
        { IsText: true } => Text.Keep(),
        { IsNumber: true } => _bits,
        _ => this,
    };

    /// <summary>Whether it has the same type and content; unlike the script's <c>==</c>, it converts nothing.</summary>
    public bool IsSameAs(Value other) =>
        IsText ? other.IsText && Text == other.Text : IsNumber ? other.IsNumber && Number == other.Number : other.IsNull;

    public override string ToString()
    {
        if (IsText)
        {
            return Text.ToString();
        }

        return IsNumber ? _bits.ToString(CultureInfo.InvariantCulture) : "<null>";
    }

    private long ParseOrZero() => TryParseNumber(Text.Span, out long number) ? number : 0;
}
