using System.Globalization;

namespace Tandem.Modules.DRouting;

internal enum Frequency
{
    Once,
    Daily,
    Weekly,
    Monthly,
    Yearly,
}

/// <summary>An item of <c>byday</c>.</summary>
/// <param name="Nth">Which of those days in the month or year, from the end if negative; 0 for each.</param>
internal readonly record struct Weekday(DayOfWeek Day, int Nth);

/// <summary>The periods in which a rule holds (RFC 2445 4.3.10), by the clock on the wall.</summary>
/// <param name="duration">Zero for no end.</param>
internal sealed class Recurrence(DateTime start, TimeSpan duration)
{
    /// <summary>A period that recurs counts for so many days at most, which bounds the search for its start.</summary>
    public const int LongestPeriodDays = 366;

    public Frequency Frequency { get; init; }

    /// <summary>The latest start of a period.</summary>
    public DateTime Until { get; init; } = DateTime.MaxValue;

    public int Interval { get; init; } = 1;

    public Weekday[] Weekdays { get; init; } = [];

    public int[] MonthDays { get; init; } = [];

    public int[] YearDays { get; init; } = [];

    public int[] Weeks { get; init; } = [];

    public int[] Months { get; init; } = [];

    public bool Contains(DateTime now)
    {
        if (now < start || duration == TimeSpan.Zero || Frequency == Frequency.Once)
        {
            return now >= start && (duration == TimeSpan.Zero || now - start < duration);
        }

        // The period may have begun on an earlier day.
        int days = (now - start).Days;
        for (int day = days; day >= Math.Max(0, days - LongestPeriodDays); day--)
        {
            DateTime begin = start.AddDays(day);
            if (now - begin >= duration)
            {
                return false;
            }

            if (begin <= Until && PeriodsUpTo(begin) % Interval == 0 && StartsOn(begin))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Whether a list is empty, or has a place as counted from the start or from the end.</summary>
    private static bool Allows(int[] places, int place, int count) =>
        places is [] || places.AsSpan().ContainsAny(place, place - count - 1);

    private static int DaysInMonth(DateTime day) => DateTime.DaysInMonth(day.Year, day.Month);

    private static int DaysInYear(DateTime day) => DateTime.IsLeapYear(day.Year) ? 366 : 365;

    // Day 0 was a Monday, with which a week starts.
    private static int DayNumber(DateTime day) => DateOnly.FromDateTime(day).DayNumber;

    private int PeriodsUpTo(DateTime day) => Frequency switch
    {
        Frequency.Daily => DayNumber(day) - DayNumber(start),
        Frequency.Weekly => (DayNumber(day) / 7) - (DayNumber(start) / 7),
        Frequency.Monthly => (12 * (day.Year - start.Year)) + day.Month - start.Month,
        _ => day.Year - start.Year,
    };

    private bool StartsOn(DateTime day) =>
        Allows(Months, day.Month, 12)
        && (Weeks is [] || Allows(Weeks, ISOWeek.GetWeekOfYear(day), ISOWeek.GetWeeksInYear(ISOWeek.GetYear(day))))
        && Allows(YearDays, day.DayOfYear, DaysInYear(day))
        && Allows(MonthDays, day.Day, DaysInMonth(day))
        && (Weekdays is [] ? MonthDays is not [] || YearDays is not [] || IsLikeStart(day) : IsWeekday(day));

    /// <summary>Where no list names days, the first period's day stands for them.</summary>
    private bool IsLikeStart(DateTime day) => Frequency switch
    {
        Frequency.Daily => true,
        Frequency.Monthly => day.Day == start.Day,
        Frequency.Yearly when Weeks is [] => day.Day == start.Day && (Months is not [] || day.Month == start.Month),
        _ => day.DayOfWeek == start.DayOfWeek,
    };

    private bool IsWeekday(DateTime day)
    {
        (int place, int count) = Frequency == Frequency.Yearly && Months is []
            ? (day.DayOfYear, DaysInYear(day))
            : (day.Day, DaysInMonth(day));
        foreach ((DayOfWeek wanted, int nth) in Weekdays)
        {
            bool isAny = nth == 0 || Frequency < Frequency.Monthly;
            if (wanted == day.DayOfWeek && (isAny || nth == (place + 6) / 7 || -nth == ((count - place) / 7) + 1))
            {
                return true;
            }
        }

        return false;
    }
}
