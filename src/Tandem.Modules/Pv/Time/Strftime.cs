using System.Globalization;

namespace Tandem.Modules.Pv;

/// <summary>The formats of C's <c>strftime</c> in the C locale, with glibc's flags and widths.</summary>
internal readonly struct Strftime(TextBuilder result, DateTimeOffset time, TimeZoneInfo zone)
{
    private const int MaxWidth = 1024;

    /// <summary>As <c>ctime</c> writes it.</summary>
    public static Text Plain { get; } = Text.From("%c");

    private static DateTimeFormatInfo Names => DateTimeFormatInfo.InvariantInfo;

    public static Text Format(Arena arena, Text format, DateTimeOffset time, TimeZoneInfo zone)
    {
        TextBuilder result = arena.NewText();
        result.Origin = format.Origin;
        new Strftime(result, TimeZoneInfo.ConvertTime(time, zone), zone).Write(format.Span);
        return result.Finish();
    }

    private static ReadOnlySpan<byte> Expand(char letter) => letter switch
    {
        'c' => "%a %b %e %H:%M:%S %Y"u8,
        'D' or 'x' => "%m/%d/%y"u8,
        'F' => "%Y-%m-%d"u8,
        'r' => "%I:%M:%S %p"u8,
        'R' => "%H:%M"u8,
        'T' or 'X' => "%H:%M:%S"u8,
        _ => default,
    };

    private void Write(ReadOnlySpan<byte> format)
    {
        while (format.IndexOf((byte)'%') is >= 0 and int start)
        {
            result.Append(format[..start]);
            format = format[start..];
            int digits = format.Length - format[1..].TrimStart("_-0^#"u8).Length;
            int modifier = AsciiText.SkipDigits(format, digits);
            int letter = format[modifier..] is [(byte)'E' or (byte)'O', ..] ? modifier + 1 : modifier;
            if (letter == format.Length)
            {
                break;
            }

            int width = AsciiText.TryParseNumber(format[digits..modifier], out int asked) ? asked : 0;
            if (!TryWrite((char)format[letter], format[1..digits], Math.Min(width, MaxWidth)))
            {
                result.Append(format[..(letter + 1)]);
            }

            format = format[(letter + 1)..];
        }

        result.Append(format);
    }

    private bool TryWrite(char letter, ReadOnlySpan<byte> flags, int width)
    {
        char padding = flags.LastIndexOfAny("_-0"u8) is >= 0 and int last ? (char)flags[last] : default;
        if (Number(letter) is (long number, int usualWidth))
        {
            bool hasSpaces = padding == '_' || (padding == default && letter is 'e' or 'k' or 'l');
            width = Math.Max(width, padding == '-' ? 0 : usualWidth);
            Pad(number.ToString(CultureInfo.InvariantCulture), width, hasSpaces);
        }
        else if (Word(letter) is { } word)
        {
            Pad(flags.ContainsAny("^#"u8) ? word.ToUpperInvariant() : word, width, hasSpaces: padding != '0');
        }
        else
        {
            Write(Expand(letter));
            return !Expand(letter).IsEmpty;
        }

        return true;
    }

    private void Pad(string text, int width, bool hasSpaces) =>
        result.Append(text.PadLeft(width, hasSpaces ? ' ' : '0'));

    private (long Number, int Width)? Number(char letter) => letter switch
    {
        'C' => (time.Year / 100, 2),
        'd' or 'e' => (time.Day, 2),
        'G' => (ISOWeek.GetYear(time.DateTime), 1),
        'g' => (ISOWeek.GetYear(time.DateTime) % 100, 2),
        'H' or 'k' => (time.Hour, 2),
        'I' or 'l' => (((time.Hour + 11) % 12) + 1, 2),
        'j' => (time.DayOfYear, 3),
        'm' => (time.Month, 2),
        'M' => (time.Minute, 2),
        's' => (time.ToUnixTimeSeconds(), 1),
        'S' => (time.Second, 2),
        'u' => (DaysSince(DayOfWeek.Monday) + 1, 1),
        'U' => ((time.DayOfYear + 6 - DaysSince(DayOfWeek.Sunday)) / 7, 2),
        'V' => (ISOWeek.GetWeekOfYear(time.DateTime), 2),
        'w' => (DaysSince(DayOfWeek.Sunday), 1),
        'W' => ((time.DayOfYear + 6 - DaysSince(DayOfWeek.Monday)) / 7, 2),
        'y' => (time.Year % 100, 2),
        'Y' => (time.Year, 1),
        _ => null,
    };

    private string? Word(char letter) => letter switch
    {
        'a' => Names.GetAbbreviatedDayName(time.DayOfWeek),
        'A' => Names.GetDayName(time.DayOfWeek),
        'b' or 'h' => Names.GetAbbreviatedMonthName(time.Month),
        'B' => Names.GetMonthName(time.Month),
        'p' => time.Hour < 12 ? "AM" : "PM",
        'P' => time.Hour < 12 ? "am" : "pm",
        'z' => time.ToString("zzz", Names).Replace(":", "", StringComparison.Ordinal),
        'Z' => ZoneName(),
        'n' => "\n",
        't' => "\t",
        '%' => "%",
        _ => null,
    };

    // glibc calls universal time GMT, and a local zone without an offset UTC.
    private string ZoneName() => zone switch
    {
        _ when ReferenceEquals(zone, TimeZoneInfo.Utc) => "GMT",
        { StandardName: "Coordinated Universal Time" } => "UTC",
        _ => zone.IsDaylightSavingTime(time) ? zone.DaylightName : zone.StandardName,
    };

    private int DaysSince(DayOfWeek day) => (time.DayOfWeek - day + 7) % 7;
}
