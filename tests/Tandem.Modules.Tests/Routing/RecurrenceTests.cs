using System.Globalization;
using Tandem.Data;
using Tandem.Modules.DRouting;

namespace Tandem.Modules.Tests.Routing;

public sealed class RecurrenceTests
{
    // 1 January 2026 is a Thursday.
    [Theory]
    [InlineData("20260101T083000", "2026-01-01 08:30, 2099-01-01", "2026-01-01 08:29")]
    [InlineData("20260101T083000|P1DT1H30M", "2026-01-02 09:59", "2026-01-02 10:00")]
    [InlineData("20260101T083000|10H|weekly|||MO,TU,WE,TH,FR", "2026-01-02 18:29", "2026-01-02 18:30, 2026-01-03 9:00")]
    [InlineData("20260101T220000|PT8H|weekly|||fr", "2026-01-02 22:00, 2026-01-03 05:59", "2026-01-02 05:00")]
    [InlineData("20260101T000000|P1W|weekly||2", "2026-01-07, 2026-01-15", "2026-01-08, 2026-01-14")]
    [InlineData("20260104T000000|P1D|weekly||2|SA", "2026-01-17", "2026-01-03, 2026-01-10")]
    [InlineData("20260101T120000|PT1H|daily||3", "2026-01-04 12:30", "2026-01-03 12:30, 2026-01-04 11:59")]
    [InlineData("20260101T120000|PT1H|daily|20260103T120000", "2026-01-03 12:59", "2026-01-04 12:00")]
    [InlineData("20260101T120000|PT1H|daily|20260103", "2026-01-03 12:59", "2026-01-04 12:00")]
    [InlineData("20260131T000000|P1D|monthly", "2026-03-31", "2026-02-28, 2026-03-03")]
    [InlineData("20260101T000000|P1D|monthly||2||-1,15", "2026-01-31, 2026-03-15", "2026-02-28, 2026-03-30")]
    [InlineData("20260101T000000|P1D|monthly|||+1MO,-1FR", "2026-02-02, 2026-01-30", "2026-02-09, 2026-01-23")]
    [InlineData("20260101T000000|P1D|monthly|||FR|13", "2026-02-13", "2026-01-13, 2026-02-06")]
    [InlineData("20261225T000000|P2D|yearly", "2027-12-26", "2027-11-25, 2027-12-27")]
    [InlineData("20260101T000000|P1D|yearly|||20MO", "2026-05-18", "2026-05-11")]
    [InlineData("20260101T000000|P1D|yearly|||4TH||||11", "2026-11-26", "2026-01-22, 2026-12-24")]
    [InlineData("20260101T000000|P1D|yearly|||||2,-306", "2028-01-02, 2028-03-01", "2028-01-03, 2028-02-29")]
    [InlineData("20260101T000000|P1D|yearly|||MO|||2,-1", "2026-01-05, 2026-12-28", "2026-01-12")]
    [InlineData("20260105T000000|P1D|yearly|||||||1,2", "2027-02-05", "2027-03-05, 2027-02-06")]
    [InlineData("19970105T083000|PT10M|yearly||2|SU||||1", "1999-01-31 08:35", "1998-01-04 08:35, 1999-02-07 08:35")]
    [InlineData("20260101T000000|P999999999W|daily|||||||2", "2026-06-01", "2026-01-31")]
    public void A_rule_holds_in_its_periods(string timerec, string inside, string outside)
    {
        Recurrence times = RecurrenceParser.Parse(timerec, _ => { });
        bool Holds(string time) => times.Contains(DateTime.Parse(time, CultureInfo.InvariantCulture));

        Assert.All(inside.Split(','), time => Assert.True(Holds(time)));
        Assert.All(outside.Split(','), time => Assert.False(Holds(time)));
    }

    [Theory]
    [InlineData("2026-01-01", "a start")]
    [InlineData("20260101T000000|-PT1H", "a duration")]
    [InlineData("20260101T000000|10", "a duration")]
    [InlineData("20260101T000000|P1D|weekly|||MON", "a day")]
    [InlineData("20260101T000000|P1D|monthly||||first", "a number")]
    public void A_broken_recurrence_names_its_field(string timerec, string wanted) =>
        Assert.Contains(
            $" for {wanted}", Assert.Throws<RowException>(() => RecurrenceParser.Parse(timerec, _ => { })).Message);

    [Theory]
    [InlineData("20260101T000000|P1D|hourly", "does not recur")]
    [InlineData("20260101T000000|P1D|daily|soon", "has no end")]
    [InlineData("20260101T000000|P1D|daily|||||||3", "count from 1")]
    public void One_that_may_surprise_draws_a_warning(string timerec, string remark)
    {
        List<string> warnings = [];

        RecurrenceParser.Parse(timerec, warnings.Add);

        Assert.Contains(remark, Assert.Single(warnings));
    }
}
