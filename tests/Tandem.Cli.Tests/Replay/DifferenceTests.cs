using Tandem.Testing.Replay;
using static Tandem.Cli.Tests.Replay.Recording;

namespace Tandem.Cli.Tests.Replay;

/// <summary>What would leave differently is found, and traced to its line.</summary>
public sealed class DifferenceTests
{
    private const string Relay = """
        listen=udp:198.51.100.1:5080
        modparam("tm", "fr_timer", 3000)
        request_route {
            if ($rU == "nobody") {
                sl_send_reply("404", "Not Found");
                exit;
            }
            append_hf("X-Trunk: one\r\n");
            $du = "sip:198.51.100.3";
            prefix("00");
            # more
            t_on_reply("BACK");
            t_relay();
        }
        onreply_route[BACK] {
            append_hf("X-Back: one\r\n");
        }
        """;

    [Theory]
    [InlineData("X-Trunk: one", "X-Trunk: two", "INVITE would differ in X-Trunk", "+ X-Trunk: two")]
    [InlineData("# more", "remove_hf(\"Max-Forwards\");", "INVITE would differ in Max-Forwards", "- Max-Forwards: 70")]
    [InlineData(
        "\"00\"", "\"01\"", "INVITE would differ in the first line", "+ INVITE sip:01bob@198.51.100.3:5060 SIP/2.0")]
    [InlineData("100.3\"", "100.4\"", "INVITE would go elsewhere", "+ to udp:198.51.100.4:5060")]
    [InlineData(
        "# more", "$fs = \"udp:198.51.100.1:5080\";", "INVITE would leave another socket", "+ from udp:198.51.100.1:5080")]
    [InlineData("== \"nobody\"", "== \"bob\"", "404 to INVITE would be sent in place of INVITE", "+ SIP/2.0 404 Not Found")]
    [InlineData("# more", "exit; # now", "INVITE would not be sent", "- INVITE sip:00bob@")]
    public void A_changed_line_is_named_once_for_all_calls(string old, string changed, string summary, string shown)
    {
        using var site = new Recording(Relay);
        site.Call("one");
        site.Call("two");

        DifferenceGroup found = site.Replay(old, changed).AssertOne(summary, changed);

        Assert.Equal(2, found.Count);
        Assert.Equal([3, 10], found.Packets);
        Assert.Contains(found.Lines, line => line.StartsWith(shown, StringComparison.Ordinal));
    }

    [Fact]
    public void A_change_to_replies_names_the_reply_route()
    {
        using var site = new Recording(Relay);
        site.Send(Request("MESSAGE", "one"));
        site.Answer("MESSAGE", "200 OK");

        site.Replay("X-Back: one", "X-Back: two").AssertOne("200 to MESSAGE would differ in X-Back", "X-Back: two");
        site.Replay("X-Back: one", "X-Back: two", new() { IgnoredHeaders = ["x-back"] }).AssertSame(2);
    }

    [Theory]
    [InlineData(-100)]
    [InlineData(100)]
    public void A_change_to_each_branch_of_a_failover_is_not_taken_for_another_route(int shiftMs)
    {
        using var site = new Recording(Relay.Replace("# more", "t_on_failure(\"NEXT\");") + """
            failure_route[NEXT] {
                $du = "sip:198.51.100.4";
                t_relay();
            }
            """);
        site.Send(Request("MESSAGE", "one"), thenMs: 3010);
        site.Answer("MESSAGE", "200 OK");
        site.Capture.Packets.FindAll(packet => packet.At.TotalSeconds >= 3)
            .ForEach(late => late.At += TimeSpan.FromMilliseconds(shiftMs));

        ReplayResult result = site.Replay("\"00\"", "\"01\"");

        Assert.Equal(2, result.AssertOne("MESSAGE would differ in the first line", "\"01\"").Count);
    }

    [Fact]
    public void A_branch_more_is_an_extra_message()
    {
        using var site = new Recording($"loadmodule \"corex\"\n{Relay}");
        site.Send(Request("MESSAGE", "one"));
        site.Answer("MESSAGE", "200 OK");

        site.Replay("# more", "append_branch(\"sip:desk@198.51.100.9\");")
            .AssertOne("MESSAGE would be sent, and was not", "t_relay");
    }

    [Fact]
    public void A_condition_that_no_longer_holds_is_among_those_on_the_way()
    {
        using var site = new Recording(Relay.Replace("# more", "if ($rU == \"other\") exit;"));
        site.Send(Request("MESSAGE", "one", user: "nobody"));

        DifferenceGroup found = Assert.Single(site.Replay("\"nobody\"", "\"noone\"").Differences);

        Assert.Contains(found.Conditions, line => line.Text.Contains("noone") && line.Part == "no");
    }

    [Theory]
    [InlineData("6000", "later")]
    [InlineData("1000", "earlier")]
    public void Another_timeout_is_a_difference_in_timing(string timer, string when)
    {
        using var site = new Recording(Relay);
        site.Send(Request("MESSAGE", "one"), thenMs: 8000);

        site.Replay("3000", timer).AssertOne($"408 to MESSAGE would be sent {when}", "t_relay");
    }

    [Fact]
    public void A_provisional_reply_that_never_passes_is_not_put_down_to_a_race()
    {
        using var site = new Recording(Relay.Replace("append_hf(\"X-Back: one\\r\\n\");", "if (status == \"180\") drop;"));
        for (int call = 0; call < Judge.LeastSuspectRaces; call++)
        {
            site.Send(Request("INVITE", $"call{call}"));
            site.Answer("INVITE", "180 Ringing", thenMs: 0);
            site.Answer("INVITE", "200 OK");
        }

        site.Replay("\"180\"", "\"183\"").AssertOne("180 to INVITE would be sent, and was not", "183");
    }

    [Fact]
    public void A_request_that_the_script_makes_is_compared_though_it_is_the_only_one()
    {
        const string Notice = """
            t_uac_send("MESSAGE", "sip:desk@198.51.100.9", "", "",
                "From: <sip:a@b>\r\nTo: <sip:c@d>\r\nCall-ID: fixed\r\nc: text/plain\r\n", "hi");
            """;
        using var site = new Recording($"request_route {{\n{Notice}\nsl_send_reply(\"200\", \"OK\"); }}");
        site.Send(Request("OPTIONS", "one"));
        site.Answer("MESSAGE", "200 OK");

        site.Replay().AssertSame(2);
        site.Replay("\"hi\"", "\"ho\"").AssertOne("the server's own MESSAGE would differ in the body", "t_uac_send");
        Assert.Equal(
            "the server's own MESSAGE would not be sent", Assert.Single(site.Replay(Notice, "").Differences).Summary);
    }

    [Fact]
    public void Another_line_end_is_a_difference()
    {
        using var site = new Recording(Relay);
        site.Send(Request("MESSAGE", "one"));

        DifferenceGroup found = Assert.Single(site.Replay(@"Trunk: one\r\n", @"Trunk: one\n").Differences);

        Assert.Equal("MESSAGE would differ in its line ends", found.Summary);
    }

    [Fact]
    public void One_transaction_that_never_ends_is_judged_in_parts()
    {
        using var site = new Recording("request_route { sl_send_reply(\"200\", \"$hdr(X-N)\"); }");
        for (int copy = 0; copy < 10 * Exchange.MaxItems; copy++)
        {
            site.Send(Request("OPTIONS", "one", more: $"X-N: {copy}\r\n"), thenMs: 10);
        }

        DifferenceGroup found =
            site.Replay("$hdr", "n$hdr").AssertOne("200 to OPTIONS would differ in the first line", "n$hdr");

        Assert.Equal(10 * Exchange.MaxItems, found.Count);
    }
}
