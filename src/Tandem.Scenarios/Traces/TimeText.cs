using System.Globalization;
using Tandem.Scenarios.Options;

namespace Tandem.Scenarios.Traces;

/// <summary>Times as SIPp writes them.</summary>
internal static class TimeText
{
    /// <summary>The local date, the time and the seconds since 1970, with tabs between them.</summary>
    public static string Stamp(DateTimeOffset time, TraceOptions options) => options.UsesRfc3339
        ? Local(time, "yyyy-MM-dd'T'HH:mm:ss.ffffffzzz")
        : Local(time, "yyyy-MM-dd\tHH:mm:ss.ffffff\t") + time.ToUnixTimeSeconds() + Local(time, ".ffffff");

    public static string Plain(DateTimeOffset time, TraceOptions options) =>
        options.UsesRfc3339 ? Stamp(time, options) : Local(time, "yyyy-MM-dd HH:mm:ss.ffffff");

    public static string Whole(TimeSpan time) => $"{(long)time.TotalHours:00}:{time.Minutes:00}:{time.Seconds:00}";

    public static string Precise(TimeSpan time) => $"{Whole(time)}:{time.Milliseconds:000}{time.Microseconds:000}";

    private static string Local(DateTimeOffset time, string format) =>
        time.ToLocalTime().ToString(format, CultureInfo.InvariantCulture);
}
