using System.Globalization;
using System.Text.RegularExpressions;

namespace Tandem.Scenarios.Injection;

/// <summary>Makes the lines of a <c>PRINTF</c> file from its templates, as they are asked for.</summary>
internal sealed partial class PrintfLines(int count, long multiple, long offset)
{
    public int Count => count;

    /// <summary>Null if the file's first line does not ask for it.</summary>
    public static PrintfLines? From(string heading, string place)
    {
        int? Setting(string name)
        {
            Match match = Settings().Matches(heading).FirstOrDefault(each => each.Groups["name"].Value == name)
                ?? Match.Empty;
            return !match.Success ? null
                : int.TryParse(match.Groups["value"].Value, CultureInfo.InvariantCulture, out int value) ? value
                : throw new ScenarioException($"{place}: {name} needs a number, as in {name}=10");
        }

        return Setting("PRINTF") switch
        {
            null => null,
            < 1 => throw new ScenarioException($"{place}: PRINTF must be at least 1"),
            int lines => new PrintfLines(lines, Setting("PRINTFMULTIPLE") ?? 1, Setting("PRINTFOFFSET") ?? 0),
        };
    }

    public static void Check(string template, string place)
    {
        if (Conversion().Replace(template, "").Contains('%'))
        {
            throw new ScenarioException($"{place}: a PRINTF file knows only %d, with a width such as %04d");
        }
    }

    public byte[] Format(ReadOnlySpan<byte> template, int line)
    {
        long number = offset + (line * multiple);
        return ByteText.BytesOf(Conversion().Replace(ByteText.Raw(template), match => Convert(match, number)));
    }

    private static string Convert(Match conversion, long number)
    {
        // SIPp leaves both signs of %%.
        if (conversion.Value == "%%")
        {
            return conversion.Value;
        }

        string flags = conversion.Groups["flags"].Value;
        _ = int.TryParse(conversion.Groups["width"].Value, CultureInfo.InvariantCulture, out int width);
        bool hasPrecision = int.TryParse(
            conversion.Groups["digits"].Value, CultureInfo.InvariantCulture, out int digits);
        if (flags.Contains('0') && !flags.Contains('-') && !hasPrecision)
        {
            digits = Math.Max(0, number < 0 ? width - 1 : width);
        }

        string text = number.ToString($"D{digits}", CultureInfo.InvariantCulture);
        return flags.Contains('-') ? text.PadRight(width) : text.PadLeft(width);
    }

    [GeneratedRegex(@"(?<name>PRINTF[A-Z]*)\s*=?\s*(?<value>-?\w*)")]
    private static partial Regex Settings();

    [GeneratedRegex(@"%%|%(?<flags>[-0]*)(?<width>[1-9][0-9]?)?(\.(?<digits>[0-9]{1,2}))?d")]
    private static partial Regex Conversion();
}
