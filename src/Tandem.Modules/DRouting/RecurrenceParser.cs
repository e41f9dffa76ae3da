using System.Globalization;
using Tandem.Data;

namespace Tandem.Modules.DRouting;

/// <summary>Reads <c>dtstart|duration|freq|until|interval|byday|bymonthday|byyearday|byweekno|bymonth</c>.</summary>
internal static class RecurrenceParser
{
    private const int Fields = 10;
    private const string DateAndTime = "yyyyMMdd'T'HHmmss";
    private const StringSplitOptions Tidy = StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries;

    private static readonly string[] DayNames = ["SU", "MO", "TU", "WE", "TH", "FR", "SA"];

    /// <summary>Null for one without a start, which always holds.</summary>
    /// <param name="warn">Is told of what may not do as it seems to.</param>
    /// <exception cref="RowException">It is broken.</exception>
    public static Recurrence? Parse(string text, Action<string> warn)
    {
        string[] fields =
            [.. text.ToUpperInvariant().Split('|', StringSplitOptions.TrimEntries), .. Enumerable.Repeat("", Fields)];
        if (fields[0] is "")
        {
            return null;
        }

        void Warn(string remark) => warn($"timerec `{text}`: {remark}");
        DateTime start = ParseTime(fields[0], DateAndTime) ?? throw Broken(fields[0], "a start, as 20260101T083000");
        var times = new Recurrence(start, ParseDuration(fields[1]))
        {
            Frequency = ParseFrequency(fields[2], Warn),
            Until = ParseUntil(fields[3], Warn),
            Interval = fields[4] is "" ? 1 : Math.Max(1, ParseNumber(fields[4])),
            Weekdays = [.. fields[5].Split(',', Tidy).Select(ParseWeekday)],
            MonthDays = ParseNumbers(fields[6]),
            YearDays = ParseNumbers(fields[7]),
            Weeks = ParseNumbers(fields[8]),
            Months = ParseNumbers(fields[9]),
        };
        if (times is not { YearDays: [], Weeks: [], Months: [] })
        {
            Warn("months, weeks and days of the year count from 1, which they do not in Kamailio");
        }

        return times;
    }

    private static RowException Broken(string found, string wanted) => new($"timerec has `{found}` for {wanted}");

    private static DateTime? ParseTime(string text, string format) =>
        DateTime.TryParseExact(text, format, CultureInfo.InvariantCulture, DateTimeStyles.None, out DateTime time)
            ? time
            : null;

    private static int ParseNumber(string text) =>
        int.TryParse(text, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out int number)
            ? number
            : throw Broken(text, "a number");

    private static int[] ParseNumbers(string text) => [.. text.Split(',', Tidy).Select(ParseNumber)];

    private static Weekday ParseWeekday(string text) =>
        Array.FindIndex(DayNames, name => text.EndsWith(name, StringComparison.Ordinal)) is >= 0 and var day
            ? new Weekday((DayOfWeek)day, text.Length == 2 ? 0 : ParseNumber(text[..^2]))
            : throw Broken(text, "a day, as MO or -1FR");

    // The manual's own example leaves out the P and the T.
    private static TimeSpan ParseDuration(string text)
    {
        long seconds = 0;
        string rest = text.TrimStart('+').TrimStart('P').Replace("T", "");
        while (rest is not "")
        {
            int end = rest.AsSpan().IndexOfAnyExceptInRange('0', '9');
            int unit = end < 1 ? 0 : rest[end] switch
            {
                'W' => 7 * 86_400,
                'D' => 86_400,
                'H' => 3600,
                'M' => 60,
                'S' => 1,
                _ => 0,
            };
            seconds += unit > 0 ? (long)unit * ParseNumber(rest[..end]) : throw Broken(text, "a duration, as PT8H30M");
            seconds = Math.Min(seconds, (long)(DateTime.MaxValue - DateTime.MinValue).TotalSeconds);
            rest = rest[(end + 1)..];
        }

        return TimeSpan.FromSeconds(seconds);
    }

    private static Frequency ParseFrequency(string text, Action<string> warn)
    {
        Frequency frequency = text switch
        {
            "DAILY" => Frequency.Daily,
            "WEEKLY" => Frequency.Weekly,
            "MONTHLY" => Frequency.Monthly,
            "YEARLY" => Frequency.Yearly,
            _ => Frequency.Once,
        };
        if (frequency == Frequency.Once && text is not "")
        {
            warn("its frequency is not daily, weekly, monthly or yearly, so it does not recur");
        }

        return frequency;
    }

    private static DateTime ParseUntil(string text, Action<string> warn)
    {
        DateTime? until = ParseTime(text, DateAndTime) ?? ParseTime($"{text}T235959", DateAndTime);
        if (until is null && text is not "")
        {
            warn("its `until` is no date, so it has no end");
        }

        return until ?? DateTime.MaxValue;
    }
}
