using System.Text.Json.Nodes;
using Tandem.Modules;
using Tandem.Testing;
using Tandem.WebConsole.Views;

namespace Tandem.WebConsole.Tests;

public sealed class ViewTests
{
    private static readonly TimeSpan Second = TimeSpan.FromSeconds(1);

    [Fact]
    public void A_chart_has_the_rates_and_latency_of_each_second()
    {
        using var server = MemoryServer.Start(Phone.Relay, ModuleCatalog.Parts());
        var overview = new Overview(server.Server);
        overview.TakeReading();
        server.Exchange("INVITE", "one", "", (500, 200));
        server.Exchange("INVITE", "two", "", (500, 603));
        overview.TakeReading();
        server.Advance(Second);
        overview.TakeReading();

        JsonObject charts = overview.Charts(120);

        string Column(string name) =>
            string.Join(' ', charts["points"].AsArray().Select(point => point[name].ToJsonString()));
        Assert.Equal(("1 0", "1 0", "4 0"), (Column("answered"), Column("failed"), Column("received")));
        Assert.Equal("[375,487.5,497.5] [null,null,null]", Column("setup_ms"));
        Assert.Equal((0.5, 2), ((double)charts["recent"]["answered"], (long)charts["calls"]));
    }

    [Fact]
    public void The_history_holds_an_hour_and_its_points_stay_where_they_are()
    {
        using var server = MemoryServer.Start(Client.Idle, ModuleCatalog.Parts());
        var overview = new Overview(server.Server);
        long[] TimesAfter(int seconds)
        {
            for (int second = 0; second < seconds; second++)
            {
                server.Advance(Second);
                overview.TakeReading();
            }

            return [.. overview.Charts(int.MaxValue)["points"].AsArray().Select(point => (long)point["at"])];
        }

        long[] before = TimesAfter((2 * History.Capacity) + 5);
        long[] after = TimesAfter(1);

        Assert.Equal(120, before.Length);
        Assert.InRange(before[^1] - before[0], 3_540_000, 3_600_000);
        Assert.Equal([.. before[..^1], before[^1] + 1000], after);
    }

    [Theory]
    [InlineData("", "down down down failing disabled up up up")]
    [InlineData("search=LCR", "down up")]
    [InlineData("search=acme", "up")]
    [InlineData("search=password", "")]
    [InlineData("offset=6", "up up")]
    public async Task Gateways_in_trouble_come_first(string query, string states)
    {
        using var carriers = new Carriers();
        using var client = new Client(carriers.Config);

        JsonNode page = (await client.GetAsync($"/api/gateways?{query}")).Json;

        Assert.Equal(states, string.Join(' ', page["gateways"].AsArray().Select(gateway => gateway["state"])));
        Assert.Equal("""{"down":3,"failing":1,"disabled":1,"up":3}""", page["states"].ToJsonString());
    }
}
