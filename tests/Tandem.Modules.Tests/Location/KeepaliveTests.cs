using Tandem.Modules.Tests.Calls;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Tests.Location;

public sealed class KeepaliveTests
{
    private const string Desk = $"Contact: <sip:desk@{Phones.Callee}>";

    [Fact]
    public void A_ping_follows_the_path_and_its_answer_is_timed_and_absorbed()
    {
        using Site site = Start(1, """
            modparam("registrar", "use_path", 1)
            modparam("usrloc", "ka_loglevel", -1)
            modparam("usrloc", "ka_logmsg", " $tu")
            """);
        site.Register($"{Desk}\nSupported: path\nPath: <sip:127.0.0.4:5070;lr>");

        site.Server.Wait(10_025);
        SentDatagram ping = site.Server.Take("OPTIONS");
        site.Server.Answer(ping, "200 OK");

        Assert.Equal(("127.0.0.4:5070", $"OPTIONS sip:desk@{Phones.Callee} SIP/2.0"), ($"{ping.To}", ping.FirstLine));
        Assert.Contains("\r\nRoute: <sip:127.0.0.4:5070;lr>\r\nFrom: <sip:server@kamailio.org>;tag=", ping.Text);
        Assert.Matches(
            @"^keepalive roundtrip: 0\.025000 sec - ruid \[uloc-.*\] sip:bob@kamailio\.org$",
            Assert.Single(site.Server.TakeSaid()));
        Assert.Equal("25000", Detail(site, "KA-Roundtrip"));
        Assert.Empty(site.Server.TakeSent());
    }

    [Theory]
    [InlineData(true, "0", 1)]
    [InlineData(false, "0", 0)]
    [InlineData(true, "2, 404", 1)]
    [InlineData(true, "4", 1)]
    [InlineData(true, "2,405", 0)]
    public void Only_a_phone_that_answers_as_asked_outlives_ka_timeout(bool answers, string codes, int left)
    {
        using Site site =
            Start(1, $"""modparam("usrloc", "ka_timeout", 25) modparam("usrloc", "ka_reply_codes", "{codes}")""");
        site.Register(Desk);

        for (int round = 0; round < 5; round++)
        {
            site.Server.Wait(10_000);
            foreach (SentDatagram ping in answers ? site.Server.TakeSent() : [])
            {
                site.Server.Answer(ping, "404 Not Found");
            }
        }

        Assert.Equal(left, site.Server.Count("location_contacts"));
    }

    [Fact]
    public void An_answer_with_a_changed_tag_is_not_believed()
    {
        using Site site = Start(1);
        site.Register(Desk);
        site.Server.Wait(10_025);
        SentDatagram ping = site.Server.Take("OPTIONS");
        byte[] changed = [.. ping.Bytes];
        int lastOfTime = ping.Text.IndexOf("\r\nTo:", StringComparison.Ordinal) - 10;
        changed[lastOfTime] = (byte)(changed[lastOfTime] == '0' ? '1' : '0');

        site.Server.Answer(ping with { Bytes = changed }, "200 OK");

        Assert.Equal("0", Detail(site, "KA-Roundtrip"));
    }

    [Fact]
    public void Mode_6_pings_only_udp_bindings_behind_nat_at_their_received_address()
    {
        using Site site = Start(6, """modparam("usrloc", "nat_bflag", 1)""");
        site.Server.Call("ul.add", "location", "open", "sip:a@127.0.0.3", 0, 1.0, ".", 0, 0, 0);
        site.Server.Call("ul.add", "location", "tcp", "sip:b@127.0.0.4;transport=tcp", 0, 1.0, ".", 0, 2, 0);
        site.Server.Call("ul.add", "location", "nat", "sip:c@192.0.2.1", 0, 1.0, ".", 0, 2, 0, "sip:127.0.0.5:7000");

        site.Server.Wait(10_500);

        Assert.Equal("127.0.0.5:7000", $"{Assert.Single(site.Server.TakeSent()).To}");
        Assert.Empty(site.Server.TakeSaid());
    }

    [Fact]
    public void A_phone_is_left_alone_for_ka_interval_after_it_was_heard()
    {
        using Site site = Start(1, """modparam("usrloc", "ka_interval", 25)""");
        site.Register(Desk);

        site.Server.Wait(35_000);

        Assert.Equal(30, (int)Assert.Single(site.Server.TakeSent()).At.TotalSeconds);
    }

    [Fact]
    public void A_round_is_paced_and_pings_each_binding_once_even_after_a_swap()
    {
        using Site site = Start(1);
        for (int i = 0; i < 120; i++)
        {
            site.Register(Desk, $"user{i}");
        }

        site.Server.Load(Site.Config(Parameters(1)));
        site.Server.Wait(15_000);

        Assert.Equal([50, 50, 20], site.Server.TakeSent().GroupBy(ping => ping.At).Select(burst => burst.Count()));
    }

    private static string Parameters(int mode) => $"""
        modparam("usrloc", "timer_interval", 10)
        modparam("usrloc", "ka_mode", {mode})
        """;

    private static Site Start(int mode, string more = "") => new($"{Parameters(mode)}\n{more}");

    private static string Detail(Site site, string name)
    {
        static RpcValue Member(RpcValue value, string name) =>
            ((RpcStruct)value).Single(member => member.Name == name).Value;
        RpcValue user = site.Server.Call("ul.lookup", "location", "bob");
        RpcValue contact = Assert.Single((RpcArray)Member(user, "Contacts"));
        return $"{Member(Member(contact, "Contact"), name)}";
    }
}
