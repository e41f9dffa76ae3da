using System.Globalization;

namespace Tandem.Script.Preprocessing;

/// <summary>A number or a string in an <c>#!ifexp</c>. A string holds one character for each byte.</summary>
internal sealed class DirectiveValue
{
    private readonly double _number;
    private readonly string? _text;

    public DirectiveValue(double number) => _number = number;

    public DirectiveValue(bool holds) => _number = holds ? 1 : 0;

    public DirectiveValue(string text) => _text = text;

    public bool IsString => _text is not null;

    public bool IsTrue => _text is null ? _number != 0 : _text.Length > 0;

    /// <summary>A string that spells no number is 0.</summary>
    public double Number =>
        _text is null ? _number
        : double.TryParse(_text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) ? number
        : 0;

    public long Integer => (long)Number;

    /// <summary>A number loses its fraction, which the script could not hold.</summary>
    public string Text => _text ?? Integer.ToString(CultureInfo.InvariantCulture);

    /// <summary>The other value takes this one's type.</summary>
    public int CompareWith(DirectiveValue other) =>
        IsString ? string.CompareOrdinal(Text, other.Text) : Number.CompareTo(other.Number);
}
