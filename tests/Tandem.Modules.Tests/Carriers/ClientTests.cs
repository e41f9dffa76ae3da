using System.Text;
using System.Text.RegularExpressions;
using Tandem.Modules.Tests.Calls;
using Tandem.Modules.Uac;
using static Tandem.Modules.Tests.Transports.StreamPeer;

namespace Tandem.Modules.Tests.Carriers;

public sealed class ClientTests
{
    [Fact]
    public void A_challenge_with_qop_is_answered_as_RFC_2617_has_it()
    {
        using MemoryServer server = Phones.Start("""
            loadmodule "uac"
            modparam("uac", "credential", "trunk:carrier.test:pass:word")
            request_route { t_on_failure("F"); t_relay(); }
            failure_route[F] { if (uac_auth()) t_relay(); }
            """);
        server.Send(Phones.Caller, Phones.Request("MESSAGE", "a"));

        server.Answer(
            server.Take("MESSAGE"),
            "401 Who\nWWW-Authenticate: Digest realm=\"carrier.test\", nonce=\"n\", qop=\"auth-int,auth\", opaque=\"o\"");

        string answer = Assert.Single(Lines(server.Take("MESSAGE").Text, "Authorization"));
        string cnonce = Regex.Match(answer, "cnonce=\"(\\w+)\"").Groups[1].Value;
        string uri = $"sip:bob@{Phones.Callee}";
        string response = Md5($"{Md5("trunk:carrier.test:pass:word")}:n:00000001:{cnonce}:auth:{Md5($"MESSAGE:{uri}")}");
        Assert.Equal(
            $"Digest username=\"trunk\", realm=\"carrier.test\", nonce=\"n\", uri=\"{uri}\", opaque=\"o\", qop=auth, "
                + $"nc=00000001, cnonce=\"{cnonce}\", response=\"{response}\", algorithm=MD5",
            answer);
    }

    [Fact]
    public void Either_URI_gives_the_other_whatever_their_lengths_and_the_password()
    {
        var random = new Random(1);
        Text Word(int least) => new(random.GetItems("abc:@;=.~0189"u8, random.Next(least, 40)));

        for (int round = 0; round < 1000; round++)
        {
            (Text one, Text other, Text password) = (Word(1), Word(1), Word(0));
            Text difference = UriDifference.Write(one, other, password);

            Assert.Equal(other, UriDifference.Apply(difference.Span, one, password));
            Assert.Equal(one, UriDifference.Apply(difference.Span, other, password));
        }
    }

    [Theory]
    [InlineData("sip:a@b>\r\nX-Forged: <1")]
    [InlineData("sip:a@b>;tag=other")]
    public void A_forged_difference_cannot_leave_the_angle_brackets(string wanted)
    {
        Text present = Text.From("sip:a@b");

        Assert.Null(UriDifference.Apply(UriDifference.Write(present, Text.From(wanted), default).Span, present, default));
    }

    [Fact]
    public void Of_two_replacements_the_later_is_sent_and_undone()
    {
        using MemoryServer server = Phones.Start("""
            loadmodule "uac"
            request_route {
                if (!loose_route()) { record_route(); uac_replace_from("A", "sip:a@b"); uac_replace_from("C", "sip:c@d"); }
                t_relay();
            }
            """);
        server.Send(Phones.Caller, Phones.Request("MESSAGE", "a"));
        string first = server.Take("MESSAGE").Text;

        string later = Phones.Request("BYE", "a", 2, more: $"Route: {Lines(first, "Record-Route")[0]}");
        server.Send(Phones.Caller, later.Replace("bob@example.test>", "bob@example.test>;tag=b"));

        Assert.Equal(["C <sip:c@d>;tag=a"], Lines(first, "From"));
        Assert.Equal(["<sip:c@d>;tag=a"], Lines(server.Take("BYE").Text, "From"));
    }

    [Theory]
    [InlineData("furi")]
    [InlineData("callid")]
    [InlineData("hdrs")]
    public void A_line_end_from_a_message_stops_a_drafted_request(string key)
    {
        using MemoryServer server = Phones.Start($$"""
            loadmodule "uac"
            request_route {
                $uac_req(method) = "INFO";
                $uac_req(ruri) = "sip:{{Phones.Callee}}";
                $uac_req({{key}}) = $(hdr(X){s.unescape.param});
                if (!uac_req_send()) probe_say("refused");
            }
            """);

        server.Send(Phones.Caller, Phones.Request("MESSAGE", "a", more: "X: sip:a%0D%0AForged: 1"));

        Assert.Empty(server.TakeSent());
        Assert.Equal("refused", server.TakeSaid()[^1]);
    }

    [Fact]
    public void A_run_that_parks_keeps_its_own_draft()
    {
        using MemoryServer server = Phones.Start($$"""
            loadmodule "uac"
            request_route {
                $uac_req(method) = "INFO";
                $uac_req(ruri) = "sip:" + $ci + "@{{Phones.Callee}}";
                probe_wait(10);
                uac_req_send();
            }
            """);

        server.Send(Phones.Caller, Phones.Request("MESSAGE", "a"));
        server.Send(Phones.Caller, Phones.Request("MESSAGE", "b"));
        server.Wait(20);

        Assert.Equal(["INFO sip:a", "INFO sip:b"], server.TakeSent().Select(sent => sent.FirstLine[..10]).Order());
    }

    [Theory]
    [InlineData("""modparam("uac", "restore_mode", "always")""", "must be `auto`, `manual` or `none`")]
    [InlineData("""modparam("uac", "restore_dlg", 1)""", "needs the module dialog")]
    [InlineData("""modparam("uac", "credential", "user:realm")""", "`username:realm:password`")]
    [InlineData("""modparam("uac", "auth_realm_avp", "$avp(a)")""", "must be set together")]
    [InlineData("""modparam("uac", "reg_db_url", "sqlite:///x")""", "needs reg_contact_addr")]
    [InlineData("""modparam("uac", "default_socket", "udp:127.0.0.9:1")""", "does not listen on")]
    [InlineData("""request_route { $uac_req(uri) = "a"; }""", "has no key `uri`")]
    public void A_setting_that_cannot_work_stops_the_load_with_its_cause(string config, string cause) => Assert.Contains(
        cause, Assert.Throws<ConfigRefusedException>(() => Phones.Start($"loadmodule \"uac\"\n{config}")).Message);

    private static string Md5(string text) =>
        Encoding.ASCII.GetString(DigestHash.Md5.Of(Encoding.ASCII.GetBytes(text), new byte[DigestHash.MaxLength]));
}
