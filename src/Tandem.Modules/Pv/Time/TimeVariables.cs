using System.Globalization;
using Tandem.Script.Variables;

namespace Tandem.Modules.Pv;

/// <summary>The clock. The time of a message is fixed when it is first asked for.</summary>
[Module("pv")]
internal static class TimeVariables
{
    /// <summary>When the server started, in seconds since 1970.</summary>
    [Variable("Tb")]
    public static Value StartTime(Run run) => run.Server.StartedAt.ToUnixTimeSeconds();

    /// <summary>The time of the message, in seconds since 1970.</summary>
    [Variable("Ts", "TV(s)")]
    public static Value Seconds(Run run) => run.Time.ToUnixTimeSeconds();

    /// <summary>The microseconds of the time of the message.</summary>
    [Variable("TV(u)")]
    public static Value Microseconds(Run run) => MicrosecondsOf(run.Time);

    /// <summary>The time of the message, as local text.</summary>
    [Variable("Tf")]
    public static Value Spelled(Run run) => Strftime.Format(run.Arena, Strftime.Plain, run.Time, TimeZoneInfo.Local);

    /// <summary>The present time, in seconds since 1970.</summary>
    [Variable("TS")]
    public static Value SecondsNow(Run run) => Now(run).ToUnixTimeSeconds();

    /// <summary>The present time, as local text.</summary>
    [Variable("TF")]
    public static Value SpelledNow(Run run) => Strftime.Format(run.Arena, Strftime.Plain, Now(run), TimeZoneInfo.Local);

    /// <summary>The present time in seconds, which also fixes <c>$TV(un)</c>.</summary>
    [Variable("TV(sn)")]
    public static Value Sample(Run run) => (run.State<LastSample>().Time = Now(run)).ToUnixTimeSeconds();

    /// <summary>The microseconds of the moment at which <c>$TV(sn)</c> was last read.</summary>
    [Variable("TV(un)")]
    public static Value SampledMicroseconds(Run run) => MicrosecondsOf(run.State<LastSample>().Time);

    /// <summary>The present time as <c>seconds.microseconds</c>.</summary>
    [Variable("TV(Sn)")]
    public static Value PreciseNow(Run run)
    {
        DateTimeOffset now = Now(run);
        TextBuilder text = run.Arena.NewText().AppendNumber(now.ToUnixTimeSeconds()).Append('.');
        MicrosecondsOf(now).TryFormat(text.GetSpan(6), out int length, "D6", CultureInfo.InvariantCulture);
        text.Advance(length);
        return text.Finish();
    }

    /// <summary>A field of the message's local time, such as <c>hour</c> or <c>wday</c>.</summary>
    [Variable("time", Key = "field")]
    public static Parsed<Variable> LocalField(VariableSite site) => Field(site, TimeZoneInfo.Local);

    /// <summary>A field of the message's time in UTC.</summary>
    [Variable("utime", Key = "field")]
    public static Parsed<Variable> UniversalField(VariableSite site) => Field(site, TimeZoneInfo.Utc);

    /// <summary>The message's local time in a format of <c>strftime</c>.</summary>
    [Variable("timef", Key = "format")]
    public static Parsed<Variable> LocalFormat(VariableSite site) => Formatted(site, TimeZoneInfo.Local);

    /// <summary>The message's time in UTC in a format of <c>strftime</c>.</summary>
    [Variable("utimef", Key = "format")]
    public static Parsed<Variable> UniversalFormat(VariableSite site) => Formatted(site, TimeZoneInfo.Utc);

    /// <summary>Seconds since 1970 as local time, in a format of <c>strftime</c>.</summary>
    [Transformation("s.ftime")]
    public static Value FormatSeconds(Run run, Value value, Text format)
    {
        // A day short of the ends of the calendar, so that any zone's offset fits.
        const long Earliest = -62_135_510_400;
        const long Latest = 253_402_214_399;
        return value.TryGetNumber(out long seconds) && seconds is >= Earliest and <= Latest
            ? Strftime.Format(run.Arena, format, DateTimeOffset.FromUnixTimeSeconds(seconds), TimeZoneInfo.Local)
            : Value.Failed;
    }

    private static DateTimeOffset Now(Run run) => run.Server.Network.UtcNow;

    private static long MicrosecondsOf(DateTimeOffset time) =>
        time.Ticks % TimeSpan.TicksPerSecond / TimeSpan.TicksPerMicrosecond;

    private static Parsed<Variable> Formatted(VariableSite site, TimeZoneInfo zone) =>
        site.Inner is { IsEmpty: false } format
            ? new ComputedVariable(machine => Strftime.Format(machine.Arena, format, ((Run)machine).Time, zone))
            : new Refusal($"`${site.Name}` lacks a format", $"write it as `${site.Name}(%H:%M)`");

    private static Parsed<Variable> Field(VariableSite site, TimeZoneInfo zone)
    {
        Func<DateTimeOffset, int>? read = site.Key switch
        {
            "sec" => time => time.Second,
            "min" => time => time.Minute,
            "hour" => time => time.Hour,
            "mday" => time => time.Day,
            "mon" => time => time.Month,
            "year" => time => time.Year,
            "wday" => time => (int)time.DayOfWeek + 1,
            "yday" => time => time.DayOfYear,
            "isdst" => time => zone.IsDaylightSavingTime(time) ? 1 : 0,
            _ => null,
        };
        return read is null
            ? new Refusal($"a time has no `{site.Key}`", "it has sec, min, hour, mday, mon, year, wday, yday and isdst")
            : new ComputedVariable(machine => read(TimeZoneInfo.ConvertTime(((Run)machine).Time, zone)));
    }

    private sealed class LastSample : RunState
    {
        public DateTimeOffset Time { get; set; }

        public override void Reset() => Time = default;
    }
}
