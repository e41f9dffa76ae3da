using System.Globalization;

namespace Tandem.Modules.Json;

/// <summary>The two ways in which <c>jansson</c> spells a finite number that is not an integer.</summary>
internal static class RealNumbers
{
    private const int ShownDigits = 15;
    private const int MostDigits = 17;

    /// <summary>In a document: the fewest digits that read back the same, and never as an integer.</summary>
    public static string Shortest(double number)
    {
        int count = 1;
        while (count < MostDigits && double.Parse(Scientific(number, count), CultureInfo.InvariantCulture) != number)
        {
            count++;
        }

        string text = Spell(number, count, plainBelow: MostDigits - 1, exponentFormat: "0");
        return text.AsSpan().ContainsAny('.', 'e') ? text : text + ".0";
    }

    /// <summary>In a variable: as C's <c>%.15g</c>.</summary>
    public static string Shown(double number) => Spell(number, ShownDigits, plainBelow: ShownDigits, "+00;-00");

    private static string Scientific(double number, int count) =>
        number.ToString($"E{count - 1}", CultureInfo.InvariantCulture);

    private static string Spell(double number, int count, int plainBelow, string exponentFormat)
    {
        string[] parts = Scientific(Math.Abs(number), count).Split('E');
        string digits = parts[0].Replace(".", "", StringComparison.Ordinal).TrimEnd('0').PadRight(1, '0');
        int exponent = int.Parse(parts[1], CultureInfo.InvariantCulture);
        string sign = double.IsNegative(number) ? "-" : "";
        if (exponent < -4 || exponent >= plainBelow)
        {
            return $"{sign}{WithPoint(digits, 1)}e{exponent.ToString(exponentFormat, CultureInfo.InvariantCulture)}";
        }

        return sign + (exponent < 0 ? WithPoint(new string('0', -exponent) + digits, 1) : WithPoint(digits, exponent + 1));
    }

    private static string WithPoint(string digits, int whole) =>
        digits.Length > whole ? digits.Insert(whole, ".") : digits.PadRight(whole, '0');
}
