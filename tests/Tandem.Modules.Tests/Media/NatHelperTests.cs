using Tandem.Modules.Tests.Calls;
using Tandem.Modules.Tests.Transports;

namespace Tandem.Modules.Tests.Media;

/// <summary>What flows cannot show: other transports, and where Tandem differs from Kamailio.</summary>
public sealed class NatHelperTests
{
    [Fact]
    public void A_browser_is_detected_and_is_reached_again_by_its_alias()
    {
        using MemoryServer server = StreamPeer.StartServer($$"""
            {{Browser.Modules}}
            loadmodule "nathelper"
            modparam("nathelper", "received_avp", "$avp(received)")
            request_route {
                if (nat_uac_test("64")) { set_contact_alias(); fix_nated_register(); probe_say("$avp(received)"); }
                handle_ruri_alias();
                t_relay();
            }
            """);
        StreamPeer browser = Browser.Open(server);
        string request = StreamPeer.Request("MESSAGE", "a", via: "WS");

        browser.Send(Browser.Frame(request.Replace("Call-ID:", "Contact: <sip:a@x.invalid;transport=ws>\r\nCall-ID:")));
        string contact = Assert.Single(StreamPeer.Lines(server.Take("MESSAGE").Text, "Contact"));
        server.Send(Phones.Caller, Phones.Request("MESSAGE", "b", uri: contact[1..^1]));

        Assert.Equal("<sip:a@x.invalid;transport=ws;alias=127.0.0.2~40000~5>", contact);
        Assert.Equal(["sip:127.0.0.2:40000;transport=ws"], server.TakeSaid());
        Assert.StartsWith("MESSAGE sip:a@x.invalid;transport=ws SIP/2.0", browser.TakeMessage());
    }

    [Theory]
    [InlineData("192.0.2.1~~1")]
    [InlineData("192.0.2.1~70000~1")]
    [InlineData("192.0.2.1~x~1")]
    [InlineData("192.0.2.1/x~1~1")]
    [InlineData("192.0.2.1~1~9")]
    [InlineData("~1~1")]
    public void A_malformed_alias_changes_nothing(string alias)
    {
        using MemoryServer server = Start("if (!handle_ruri_alias()) probe_say(\"$ru $du\");");

        server.Send(Phones.Caller, Phones.Request("BYE", "a", uri: $"sip:b@h;alias={alias}"));

        Assert.Equal($"sip:b@h;alias={alias} <null>", server.TakeSaid()[^1]);
    }

    [Theory]
    [InlineData("set_contact_alias();", "Contact: <sip:a@h;x;alias=127.0.0.2~5070~1?h=1>")]
    [InlineData("add_contact_alias(\"::1\", 1, \"ws\");", "Contact: <sip:a@h;alias=[::1]~1~5;x?h=1>")]
    [InlineData("fix_nated_sdp(2, \"[2001:db8::5]\");", "c=IN IP6 2001:db8::5")]
    [InlineData("fix_nated_sdp(2); fix_nated_sdp(2, \"192.0.2.1\");", "c=IN IP4 192.0.2.1")]
    [InlineData("fix_nated_sdp(2, \"$hdr(Contact)\");", "c=IN IP4 10.0.0.9")]
    public void What_Kamailio_would_garble_is_well_formed(string script, string line)
    {
        using MemoryServer server = Start(script + MediaCalls.Relay);

        server.Request("INVITE", more: "Contact: <sip:a@h;x?h=1>");

        Assert.Contains($"\r\n{line}\r\n", server.Take("INVITE").Text);
    }

    private static MemoryServer Start(string script)
    {
        MemoryServer server = MediaCalls.NewServer();
        server.Load(MediaCalls.Config("nathelper", $"request_route {{ {script} }}"));
        return server;
    }
}
