using Tandem.Modules.Tests.Transports;
using static Tandem.Modules.Tests.Calls.Phones;

namespace Tandem.Modules.Tests.Calls;

/// <summary>RFC 3263: from a name to transports, ports and hosts, and from one that fails to the next.</summary>
public sealed class ServerLocationTests
{
    private const string Failover = "use_dns_failover=on";
    private const string Tell =
        "request_route { t_relay(); } onsend_route { probe_say(\"$sndto(sproto):$sndto(ip):$sndto(port)\"); }";

    [Theory]
    [InlineData("", "carrier.test", "udp:127.0.0.11:5071")]
    [InlineData("", "carrier.test:5080", "udp:127.0.0.10:5080")]
    [InlineData("", "carrier.test;transport=tcp", "tcp:127.0.0.13:5073")]
    [InlineData("", "two.test", "udp:127.0.0.13:5060")]
    [InlineData("dns_try_naptr=on", "carrier.test", "udp:127.0.0.11:5071")]
    [InlineData("dns_try_naptr=on dns_naptr_ignore_rfc=no", "carrier.test", "tcp:127.0.0.13:5073")]
    [InlineData("dns_try_naptr=on dns_udp_pref=20", "carrier.test", "tcp:127.0.0.13:5073")]
    [InlineData("dns_try_naptr=on dns_naptr_ignore_rfc=no dns_tcp_pref=-1", "carrier.test", "udp:127.0.0.11:5071")]
    [InlineData("dns_try_naptr=on", "stream.test", "tcp:127.0.0.13:5075")]
    [InlineData("dns_try_naptr=on", "two.test", "udp:127.0.0.13:5060")]
    public void The_records_and_the_preferences_choose_the_hop(string settings, string host, string hop)
    {
        using MemoryServer server = StartWithRecords($"{settings}\n{Tell}");

        server.Send(Caller, Request("MESSAGE", "a", uri: $"sip:bob@{host}"));

        Assert.Equal(hop, server.TakeSaid()[0]);
    }

    [Fact]
    public void A_service_that_is_not_offered_is_not_tried_at_the_host()
    {
        using MemoryServer server = StartWithRecords(Tell);
        server.Network.Resolver.Add(new ServiceRecord("_sip._udp.two.test", null, ".", 0, 0, 0));

        server.Send(Caller, Request("MESSAGE", "a", uri: "sip:bob@two.test"));

        Assert.Equal(["478"], server.TakeKinds());
    }

    [Fact]
    public void Weights_share_out_the_calls_and_one_call_keeps_its_way()
    {
        using MemoryServer server = StartWithRecords("dns_srv_lb=on request_route { forward(); }");
        server.Network.Resolver.Add(
            new ServiceRecord("_sip._udp.shared.test", null, "one.test", 1, 10, 75),
            new ServiceRecord("_sip._udp.shared.test", null, "two.test", 2, 10, 25),
            new ServiceRecord("_sip._udp.shared.test", null, "two.test", 3, 20, 1000));

        int earlierQueries = server.Network.Resolver.Queries;
        for (int message = 0; message < 4000; message++)
        {
            server.Send(Caller, Request(message % 2 == 0 ? "INVITE" : "CANCEL", $"c{message / 2}", uri: "sip:shared.test"));
        }

        int[] ports = [.. server.TakeSent().Select(sent => sent.To.Port)];
        Assert.All(ports.Chunk(2), call => Assert.Equal(call[0], call[1]));
        Assert.InRange(ports.Count(port => port == 1), 2850, 3150);
        Assert.DoesNotContain(3, ports);
        Assert.Equal(3, server.Network.Resolver.Queries - earlierQueries);
    }

    [Fact]
    public void Silence_and_503_lead_on_and_the_script_sees_only_the_last_failure()
    {
        using MemoryServer server = StartWithRecords($$"""
            {{Failover}}
            loadmodule "textops"
            modparam("tm", "fr_timer", 400)
            request_route { t_on_branch("B"); t_on_failure("F"); t_relay(); }
            branch_route[B] { append_hf("X-Branch: 1\r\n"); }
            failure_route[F] { probe_say("$T_reply_code"); }
            """);
        server.Network.Resolver.Delay = TimeSpan.FromMilliseconds(10);

        server.Send(Caller, Request("INVITE", "a", uri: "sip:bob@carrier.test"));
        server.Wait(100);
        SentDatagram first = server.Take("INVITE");
        server.Wait(400);
        SentDatagram second = server.Take("INVITE");
        server.Answer(second, "503 Busy");
        server.Wait(20);
        SentDatagram third = server.Take("INVITE");
        server.Answer(third, "486 Busy");

        SentDatagram[] tries = [first, second, third];
        Assert.Equal(["127.0.0.11:5071", "127.0.0.12:5071", "127.0.0.13:5072"], tries.Select(sent => $"{sent.To}"));
        Assert.Equal(3, tries.Select(sent => StreamPeer.Lines(sent.Text, "Via")[0]).Distinct().Count());
        Assert.Equal(["1"], StreamPeer.Lines(third.Text, "X-Branch"));
        Assert.Equal(["ACK", "486"], server.TakeKinds());
        Assert.Equal(["486"], server.TakeSaid());
    }

    [Theory]
    [InlineData("", "", "503", false)]
    [InlineData(Failover, "t_set_disable_failover(1);", "503", false)]
    [InlineData(Failover, "", "500", false)]
    [InlineData($"""{Failover} modparam("tm", "failover_reply_codes", "class=5")""", "", "500", true)]
    public void Only_what_the_config_counts_as_a_failure_leads_on(string settings, string call, string code, bool goesOn)
    {
        using MemoryServer server = StartWithRecords($"{settings}\nrequest_route {{ {call} t_relay(); }}");

        server.Send(Caller, Request("MESSAGE", "a", uri: "sip:bob@carrier.test"));
        server.Answer(server.Take("MESSAGE"), $"{code} No");

        Assert.Equal([goesOn ? "MESSAGE" : "500"], server.TakeKinds());
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_call_that_rang_or_was_cancelled_does_not_fail_over(bool rings)
    {
        using MemoryServer server = StartWithRecords($"{Failover} request_route {{ t_relay(); }}");
        server.Send(Caller, Request("INVITE", "a", uri: "sip:bob@carrier.test"));
        SentDatagram invite = server.Take("INVITE");

        if (rings)
        {
            server.Answer(invite, "180 Ringing");
        }
        else
        {
            server.Send(Caller, Request("CANCEL", "a", uri: "sip:bob@carrier.test"));
        }

        server.Wait(200_000);
        Assert.Equal([Caller, "127.0.0.11:5071"], server.TakeSent().Select(sent => $"{sent.To}").Distinct().OrderDescending());
    }

    [Fact]
    public void A_refused_connection_leads_on_at_once()
    {
        using MemoryServer server = StartWithRecords($"{Failover} request_route {{ t_relay(); }}");
        StreamPeer second = StreamPeer.Listen(server, "127.0.0.12:5080");

        server.Send(Caller, Request("MESSAGE", "a", uri: "sip:bob@one.test:5080;transport=tcp"));

        Assert.Equal(["MESSAGE"], second.TakeKinds());
    }

    private static MemoryServer StartWithRecords(string config)
    {
        MemoryServer server = StreamPeer.StartServer(config);
        MemoryResolver names = server.Network.Resolver;
        names.Add("carrier.test", IpAddress.Parse("127.0.0.10"));
        names.Add("one.test", IpAddress.Parse("127.0.0.11"), IpAddress.Parse("127.0.0.12"));
        names.Add("two.test", IpAddress.Parse("127.0.0.13"));
        names.Add(
            new NaptrRecord("carrier.test", 10, 0, "s", "SIPS+D2T", "_sips._tcp.carrier.test."),
            new NaptrRecord("carrier.test", 20, 0, "s", "SIP+D2T", "_sip._tcp.carrier.test."),
            new NaptrRecord("carrier.test", 30, 0, "s", "SIP+D2U", "_sip._udp.carrier.test."),
            new ServiceRecord("_sips._tcp.carrier.test", null, "two.test.", 5074, 10, 0),
            new ServiceRecord("_sip._tcp.carrier.test", null, "two.test.", 5073, 10, 0),
            new ServiceRecord("_sip._udp.carrier.test", null, "two.test.", 5072, 20, 0),
            new ServiceRecord("_sip._udp.carrier.test", null, "one.test.", 5071, 10, 0),
            new ServiceRecord("_sip._udp.carrier.test", null, "gone.test.", 5070, 5, 0),
            new ServiceRecord("_sip._tcp.stream.test", null, "two.test.", 5075, 10, 0));
        return server;
    }
}
