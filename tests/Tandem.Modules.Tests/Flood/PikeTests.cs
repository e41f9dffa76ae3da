using Tandem.Modules.Pike;
using Tandem.Modules.Tests.Calls;

namespace Tandem.Modules.Tests.Flood;

public sealed class PikeTests
{
    private const string Config = """
        loadmodule "pike"
        modparam("pike", "reqs_density_per_unit", 3)
        request_route { pike_check_ip("$hdr(X-Address)"); probe_say("$rc"); }
        """;

    private int _calls;

    [Theory]
    [InlineData("192.0.2.1")]
    [InlineData("2001:db8::1")]
    public void A_block_lasts_until_a_whole_period_is_within_the_limit(string address)
    {
        using MemoryServer server = Phones.Start(Config, workers: 3);

        Assert.Equal("1 1 1 -2 -1", Send(server, address, 5));
        server.Wait(2000);
        Assert.Equal("-1 -1 -1 -1", Send(server, address, 4));
        server.Wait(2000);
        Assert.Equal("-1 -1 -1", Send(server, address, 3));
        server.Wait(2000);
        Assert.Equal("1 1 1 -2", Send(server, address, 4));
    }

    [Fact]
    public void A_block_outlives_a_program_and_its_end_is_logged_once()
    {
        using MemoryServer server = Phones.Start(Config);
        Send(server, "192.0.2.1", 4);
        server.Load(Phones.Config(Config));
        Assert.Equal("-1", Send(server, "192.0.2.1", 1));

        server.Wait(10_000);

        Assert.Equal(
            ["PIKE - BLOCKing ip 192.0.2.1", "PIKE - UNBLOCKing ip 192.0.2.1"],
            server.Log.Select(entry => entry.Text).Where(text => text.StartsWith("PIKE")));
    }

    [Fact]
    public void Made_up_addresses_neither_free_a_flooder_nor_block_a_stranger()
    {
        const int Capacity = 4096;
        var table = new SourceTable(secret: 1, Capacity);
        var sampling = new Sampling(Now: 1, PeriodSeconds: 2, Limit: 16, MemorySeconds: 120);
        IpAddress flooder = IpAddress.Parse("192.0.2.1");
        List<Verdict> verdicts = [];

        for (uint i = 0; i < 100 * Capacity; i++)
        {
            Assert.Equal(Verdict.Free, table.Count(IpAddress.FromV4(0x0A000000 + i), sampling, out _));
            if (i % 500 == 0)
            {
                verdicts.Add(table.Count(flooder, sampling, out _));
            }
        }

        Assert.Equal(16, verdicts.IndexOf(Verdict.NewlyBlocked));
        Assert.All(verdicts[17..], verdict => Assert.Equal(Verdict.Blocked, verdict));
        Assert.Equal(Capacity, Remembered(table, sampling));
        Assert.Equal(0, Remembered(table, sampling with { Now = 122 }));
    }

    private static int Remembered(SourceTable table, Sampling sampling)
    {
        List<Source> sources = [];
        for (int stripe = 0; stripe < SourceTable.StripeCount; stripe++)
        {
            table.Review(stripe, sampling, sources, _ => { });
        }

        return sources.Count;
    }

    private string Send(MemoryServer server, string address, int count)
    {
        for (int i = 0; i < count; i++)
        {
            server.Send(Phones.Caller, Phones.Request("OPTIONS", $"call{++_calls}", more: $"X-Address: {address}"));
        }

        return string.Join(' ', server.TakeSaid());
    }
}
