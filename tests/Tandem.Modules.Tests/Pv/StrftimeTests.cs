using Tandem.Modules.Pv;
using Tandem.Script.Values;

namespace Tandem.Modules.Tests.Pv;

public sealed class StrftimeTests
{
    // The expected texts are glibc's.
    [Theory]
    [InlineData(0, "%a %A %c|%d %D %e %F %j", "Sun Sunday Sun Jan  3 00:04:05 2021|03 01/03/21  3 2021-01-03 003")]
    [InlineData(0, "%H %I %k %l %p %P %r %R %T", "00 12  0 12 AM am 12:04:05 AM 00:04 00:04:05")]
    [InlineData(0, "%u %w %U %W %V %G %g", "7 0 01 00 53 2020 20")]
    [InlineData(-210, "%F %T %z %s", "2021-01-02 20:34:05 -0330 1609632245")]
    public void A_moment_is_written_in_its_zone(int minutes, string format, string expected)
    {
        var zone = TimeZoneInfo.CreateCustomTimeZone("test", TimeSpan.FromMinutes(minutes), null, null);
        var moment = DateTimeOffset.FromUnixTimeSeconds(1609632245);

        Assert.Equal(expected, Strftime.Format(new Arena(), Text.From(format), moment, zone).ToString());
    }
}
