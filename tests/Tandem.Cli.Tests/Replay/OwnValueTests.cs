using System.Text;
using Tandem.Net;
using Tandem.Sip;
using Tandem.Testing.Replay;
using Tandem.Tests;
using static Tandem.Cli.Tests.Replay.Recording;

namespace Tandem.Cli.Tests.Replay;

/// <summary>What is rightly each server's own is no difference, and hides none.</summary>
public sealed class OwnValueTests : IDisposable
{
    private const string Contact = "Contact: <sip:bob@198.51.100.3>\r\n";

    private const string Registrar = """
        modparam("auth", "nonce_count", 1)
        modparam("registrar", "default_expires_range", 50)
        request_route {
            if (is_method("REGISTER")) {
                if (!pv_www_authenticate("example.test", "s3cret", "0")) {
                    www_challenge("example.test", "0");
                    exit;
                }
                save("location");
            } else if (lookup("location")) {
                t_relay();
            } else {
                sl_send_reply("404", "Not Found");
            }
        }
        """;

    private const string Failover = """
        modparam("tm", "fr_inv_timer", 2000)
        request_route {
            t_on_failure("NEXT");
            t_relay();
        }
        failure_route[NEXT] {
            $du = "sip:198.51.100.4";
            t_relay();
        }
        """;

    private readonly Folder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void A_cancelled_call_replays_with_the_branches_and_tags_of_each_server()
    {
        using var site = new Recording("request_route { t_relay(); }");
        site.Send(Request("INVITE", "one"));
        site.Answer("INVITE", "180 Ringing");
        site.Send(Request("CANCEL", "one"));
        site.Answer("CANCEL", "200 OK");
        site.Answer("INVITE", "487 Request Terminated");
        site.Send(Request("ACK", "one", toTag: "b"));

        site.Replay().AssertSame(7);
    }

    [Theory]
    [InlineData(-150)]
    [InlineData(150)]
    public void A_timer_that_fires_a_little_earlier_or_later_changes_nothing(int shiftMs)
    {
        using var site = new Recording(Failover);
        site.Send(Request("INVITE", "one"));
        CaptureWriter.Packet first = site.Last("INVITE sip:");
        site.Answer("INVITE", "180 Ringing", thenMs: 2000);
        site.Answer("CANCEL", "200 OK", thenMs: 1);
        site.Send(Reply(first.Text, "487 Request Terminated"), Callee, thenMs: 1);
        site.Answer("INVITE", "200 OK");
        site.Capture.Packets.FindAll(packet => packet.At.TotalSeconds > 2)
            .ForEach(late => late.At += TimeSpan.FromMilliseconds(shiftMs));

        site.Replay().AssertSame(7);
    }

    [Fact]
    public void An_answer_to_kamailios_nonce_is_checked_against_the_password()
    {
        using var site = new Recording(Registrar);
        Register(site, "one");
        site.Call("two");

        site.Replay().AssertSame(6);
        site.Replay("s3cret", "other")
            .AssertOne("401 to REGISTER would be sent in place of 200 to REGISTER", "www_challenge");
    }

    [Fact]
    public void A_nonce_from_before_the_capture_is_judged_as_kamailio_judged_it()
    {
        using var site = new Recording(Registrar);
        Register(site, "one");
        site.Capture.Packets.RemoveRange(0, 2);
        site.Send(Request("REGISTER", "two", more: Contact + Credentials("bm8gb25lIGdhdmUgdGhpcyBub25jZSBvdXQsIGV2ZXI=")));

        site.Replay().AssertSame(2);
    }

    [Fact]
    public void A_call_to_a_user_who_registered_before_the_capture_is_unproven()
    {
        using var site = new Recording(Registrar);
        Register(site, "one");
        site.Capture.Packets.Clear();
        site.Call("two");
        site.Send(Request("INVITE", "three", user: "nobody"));

        ReplayResult result = site.Replay("Not Found", "Not Here");

        Assert.Equal(
            [("404 to INVITE would be sent in place of INVITE", Doubt.Registrations)],
            result.Unproven.Select(each => (each.Summary, each.Doubt)));
        result.AssertOne("404 to INVITE would differ in the first line", "Not Here");
    }

    [Fact]
    public void A_call_to_a_user_who_registered_in_the_capture_is_proof()
    {
        using var site = new Recording(Registrar);
        Register(site, "one");
        site.Call("two");

        site.Replay("t_relay();", "$du = \"sip:198.51.100.9\"; t_relay();").AssertOne("INVITE would go elsewhere", "$du");
    }

    [Fact]
    public void A_value_that_the_script_takes_from_the_server_may_differ_but_not_what_is_around_it()
    {
        using var site = new Recording("""
            request_route {
                $var(id) = $sruid;
                append_hf("X-Id: $var(id);site=a\r\n");
                append_time_to_request();
                forward();
            }
            """);
        site.Send(Request("MESSAGE", "one"));

        site.Replay().AssertSame(1);
        site.Replay("site=a", "site=b").AssertOne("MESSAGE would differ in X-Id", "site=b");
    }

    [Fact]
    public void A_call_id_that_the_script_changes_is_followed()
    {
        using var site = new Recording("""
            request_route {
                remove_hf("Call-ID");
                append_hf("Call-ID: out-$ci\r\n");
                t_relay();
            }
            """);
        site.Call("one");

        site.Replay().AssertSame(4);
    }

    [Theory]
    [InlineData("4")]
    [InlineData("6")]
    [InlineData("9")]
    public void A_free_choice_of_gateway_follows_the_capture(string algorithm)
    {
        using Recording site = Dispatch(algorithm, calls: 41);
        site.Capture.Packets.RemoveRange(0, 4);

        ReplayResult result = site.Replay();

        result.AssertSame(80);
        Assert.Equal(40, result.FollowedChoices);
    }

    [Fact]
    public void Another_algorithm_shows_in_the_shares_or_in_each_call()
    {
        using Recording byPriority = Dispatch("8", calls: 40);
        using Recording inTurn = Dispatch("4", calls: 40);

        byPriority.Replay("\"8\"", "\"4\"").AssertOne("gateways would get other shares of the calls", "ds_select_dst");
        Assert.Equal(20, inTurn.Replay("\"4\"", "\"8\"").AssertOne("MESSAGE would go elsewhere", "ds_select_dst").Count);
    }

    [Fact]
    public void Probes_are_compared_by_form_and_number_and_get_the_captured_answers()
    {
        string list = _folder.Write("gateways", "1 sip:198.51.100.3\n");
        using var site = new Recording($$"""
            loadmodule "dispatcher"
            modparam("dispatcher", "list_file", "{{list}}")
            modparam("dispatcher", "ds_ping_interval", 10)
            modparam("dispatcher", "ds_probing_mode", 1)
            modparam("dispatcher", "ds_ping_from", "sip:probe@example.test")
            request_route { if (ds_select_dst("1", "8")) forward(); }
            """);
        site.Send(Request("MESSAGE", "first"), thenMs: 10);
        for (int round = 0; round < 8; round++)
        {
            site.Wait(10_000);
            site.Answer("OPTIONS", "200 OK", thenMs: 0);
        }

        site.Send(Request("MESSAGE", "last"));

        site.Replay().AssertSame(10);
        Assert.Equal(
            "the server's own OPTIONS would differ in From",
            Assert.Single(site.Replay("probe@", "ping@").Differences).Summary);
        Assert.Equal(
            "the server's own OPTIONS would be sent less often",
            Assert.Single(site.Replay(", 10)", ", 30)").Differences).Summary);
    }

    [Fact]
    public void A_trunk_is_registered_in_a_replay_and_nothing_is_stored_of_its_traces()
    {
        using var database = new TestDatabase("sqlite");
        database.Run("""
            create table version (table_name text, table_version integer);
            insert into version values ('uacreg', 5), ('sip_trace', 4);
            create table sip_trace (
                time_stamp, time_us, callid, traced_user, msg, method, status, fromip, toip, fromtag, totag, direction);
            create table uacreg as select 'line' l_uuid, 'a' l_username, 'b' l_domain, 'c' r_username, 'd' r_domain,
                '' realm, 'u' auth_username, 'p' auth_password, '' auth_ha1, 'sip:198.51.100.3' auth_proxy, 600 expires,
                0 flags, 0 reg_delay, '' contact_addr, '' socket
            """);
        using var site = new Recording($$"""
            loadmodule "db_sqlite"
            loadmodule "uac"
            loadmodule "siptrace"
            modparam("uac", "restore_mode", "none")
            modparam("uac", "reg_db_url", "{{database.Url}}")
            modparam("uac", "reg_contact_addr", "198.51.100.1")
            modparam("siptrace", "db_url", "{{database.Url}}")
            modparam("siptrace", "duplicate_uri", "sip:198.51.100.9:9060")
            modparam("siptrace", "trace_mode", 3)
            modparam("siptrace", "trace_on", 0)
            request_route { if (uac_reg_status("line") > 0) forward(); }
            """);
        site.Answer("REGISTER", "401 Who\r\nWWW-Authenticate: Digest realm=\"r\", nonce=\"n\"");
        site.Answer("REGISTER", "200 OK\r\nContact: <sip:line@198.51.100.1>;expires=600");
        site.Send(Request("MESSAGE", "one"));

        ReplayResult result = site.Replay("\"trace_on\", 0", "\"trace_on\", 1");

        Assert.Empty(result.Differences);
        Assert.True(result.Same > 0);
        Assert.Empty(database.Run("select callid from sip_trace"));
    }

    [Fact]
    public void A_name_without_an_answer_leads_where_kamailio_sent_unless_it_is_given()
    {
        using var site = new Recording(
            "request_route { $du = \"sip:gw.test:5060\"; forward(); }",
            server => server.Network.Resolver.Add("gw.test", IpAddress.Parse("198.51.100.7")));
        site.Send(Request("MESSAGE", "one"));

        ReplayResult guessed = site.Replay();

        guessed.AssertSame(1);
        Assert.Equal(["gw.test"], guessed.GuessedNames);
        site.Replay(options: new() { Hosts = [("gw.test", IpAddress.Parse("198.51.100.8"))] })
            .AssertOne("MESSAGE would go elsewhere", "$du");
    }

    private static string Credentials(string nonce)
    {
        var digest = new Digest
        {
            Hash = DigestHash.Md5,
            Username = "bob"u8,
            Realm = "example.test"u8,
            Password = "s3cret"u8,
            Method = "REGISTER"u8,
            Uri = "sip:example.test"u8,
            Nonce = Encoding.ASCII.GetBytes(nonce),
        };
        string response = Encoding.ASCII.GetString(digest.Response(new byte[DigestHash.MaxLength]));
        return $"Authorization: Digest username=\"bob\", realm=\"example.test\", nonce=\"{nonce}\", "
            + $"uri=\"sip:example.test\", response=\"{response}\"\r\n";
    }

    private static void Register(Recording site, string callId)
    {
        site.Send(Request("REGISTER", callId, more: Contact));
        site.Send(Request("REGISTER", callId, 2, Contact + Credentials(Between(site.Last("401").Text, "nonce=\"", '"'))));
        Assert.Contains("expires=", site.Last("SIP/2.0 200").Text);
    }

    private Recording Dispatch(string algorithm, int calls)
    {
        string list = _folder.Write("gateways", "1 sip:198.51.100.3 0 0 weight=50\n1 sip:198.51.100.4 0 0 weight=50\n");
        var site = new Recording($$"""
            loadmodule "dispatcher"
            modparam("dispatcher", "list_file", "{{list}}")
            request_route {
                ds_select_dst("1", "{{algorithm}}");
                t_relay();
            }
            """);
        for (int call = 0; call < calls; call++)
        {
            site.Send(Request("MESSAGE", $"call{call}"));
            site.Answer("MESSAGE", "200 OK");
        }

        return site;
    }
}
