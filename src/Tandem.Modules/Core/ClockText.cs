using System.Globalization;

namespace Tandem.Modules.Core;

/// <summary>A time as C's <c>ctime</c> writes it: <c>Fri Mar  6 05:33:41 2026</c>.</summary>
internal static class ClockText
{
    public static string Of(DateTimeOffset time) =>
        string.Create(CultureInfo.InvariantCulture, $"{time:ddd MMM} {time.Day,2} {time:HH:mm:ss yyyy}");
}
