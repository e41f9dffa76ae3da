using Tandem.Modules.Tests.Calls;
using Tandem.Modules.Tests.Transports;
using static Tandem.Modules.Tests.Transports.StreamPeer;

namespace Tandem.Modules.Tests.Location;

/// <summary>Bindings that were made over a connection.</summary>
public sealed class ConnectedPhoneTests
{
    private const string Contact = "Contact: <sip:bob@10.0.0.7;transport=tcp>";
    private const string Outbound = $"Supported: outbound, path\n{Contact};+sip.instance=\"<urn:uuid:1>\";reg-id=1";

    private const string Edge = @"127\.0\.0\.1;lr;received=sip:127\.0\.0\.2:40000%3Btransport%3Dtcp";

    private const string Registrar = """
        modparam("usrloc", "timer_interval", 10)
        modparam("registrar", "min_expires", 1)
        modparam("registrar", "received_avp", "$avp(source)")
        request_route {
            if (method == "REGISTER") {
                if ($hdr(X-Direct) == $null) { $avp(source) = $sut; }
                save("location");
                exit;
            }
            reg_fetch_contacts("location", "$ru", "found");
            if (!lookup("location")) { sl_send_reply("404", "Not Found"); exit; }
            probe_say("$ulc(found=>conid)");
            t_relay();
        }
        event_route[usrloc:contact-expired] { probe_say("expired $ulc(exp=>aor)"); }
        """;

    private int _requests;

    [Fact]
    public void A_call_takes_the_connection_of_the_latest_registration_of_its_flow()
    {
        const string Parameters =
            """modparam("registrar", "outbound_mode", 1) modparam("registrar", "flow_timer", 25)""";
        using MemoryServer server = StartServer(Parameters + Registrar, workers: 3);
        StreamPeer old = Connect(server);
        StreamPeer phone = Connect(server, "127.0.0.2:40001");
        Register(old, Outbound);

        string reply = Register(phone, Outbound);
        Call(server);

        Assert.Equal(["25"], Lines(reply, "Flow-Timer"));
        Assert.Equal(["outbound"], Lines(reply, "Require"));
        Assert.Equal(["2"], server.TakeSaid());
        Assert.Equal(["MESSAGE"], phone.TakeKinds());
        Assert.Empty(old.TakeKinds());
    }

    [Fact]
    public void A_browser_is_called_and_pinged_over_its_WebSocket_also_by_a_new_program()
    {
        const string Config = $"""{Browser.Modules} modparam("usrloc", "ka_mode", 1) {Registrar}""";
        using MemoryServer server = StartServer(Config);
        StreamPeer browser = Browser.Open(server);
        browser.Send(
            Browser.Frame(Request("REGISTER", "r", more: "Contact: <sip:b@x.invalid;transport=ws>", via: "WS")));
        Assert.StartsWith("SIP/2.0 200", browser.TakeMessage());
        server.Load(Phones.Config(Config));

        Call(server);
        Assert.StartsWith("MESSAGE sip:b@x.invalid;transport=ws", browser.TakeMessage());

        server.Wait(10_010);
        Assert.StartsWith("SIP/2.0/WS 127.0.0.1:5060;", Lines(browser.TakeMessage(), "Via")[0]);
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(5, 0)]
    public void A_ping_takes_the_connection_whatever_the_contact_says(int mode, int pings)
    {
        using MemoryServer server = StartServer($"""modparam("usrloc", "ka_mode", {mode}) {Registrar}""");
        StreamPeer phone = Connect(server);
        Register(phone, "X-Direct: 1\nContact: <sip:bob@127.0.0.9>");

        server.Wait(10_010);

        Assert.Equal(Enumerable.Repeat("OPTIONS", pings), phone.TakeKinds());
        Assert.Empty(server.TakeSent());
    }

    [Theory]
    [InlineData("""modparam("usrloc", "handle_lost_tcp", 1)""", 1)]
    [InlineData("""modparam("registrar", "lookup_filter_mode", 2)""", 2)]
    public void A_binding_whose_connection_has_ended_is_not_found(string parameter, int left)
    {
        using MemoryServer server = StartServer(parameter + Registrar);
        StreamPeer phone = Connect(server);
        Register(phone, Contact);
        Register(Connect(server, "127.0.0.2:40001"), Contact, "ann");

        phone.Close();
        Call(server);
        Assert.Equal(["404"], server.TakeKinds());

        server.Wait(10_010);
        Assert.Equal(left, server.Count("location_contacts"));
        Assert.Equal(left == 1 ? ["expired bob"] : [], server.TakeSaid());
    }

    [Fact]
    public void A_connection_is_closed_when_its_last_binding_has_expired()
    {
        using MemoryServer server = StartServer($"""modparam("usrloc", "close_expired_tcp", 1) {Registrar}""");
        StreamPeer phone = Connect(server);
        Register(phone, $"{Contact};expires=5");
        Register(phone, $"{Contact};expires=15", "ann");

        server.Wait(10_010);
        Assert.False(phone.IsClosed);

        server.Wait(10_000);
        Assert.True(phone.IsClosed);
    }

    [Fact]
    public void A_script_may_name_the_connection()
    {
        string config = Registrar.Replace("save(", "$xavp(reg=>tcpconn_id) = 7; save(");
        using MemoryServer server = StartServer($"""modparam("registrar", "xavp_cfg", "reg") {config}""");
        Register(Connect(server), Contact);

        Call(server);

        Assert.Equal(["7"], server.TakeSaid());
    }

    [Theory]
    [InlineData("loadmodule \"outbound\"", $"<sip:[^@]+@{Edge};ob>")]
    [InlineData("", $"<sip:{Edge}>")]
    public void The_Path_of_an_edge_proxy_leads_back_to_the_connection(string outbound, string expected)
    {
        using MemoryServer server = StartServer($$"""
            {{outbound}}
            loadmodule "path"
            modparam("path", "use_received", 1)
            request_route {
                if (method == "REGISTER") { add_path_received(); } else { loose_route(); }
                t_relay();
            }
            """);
        StreamPeer phone = Connect(server);
        phone.Send(Request("REGISTER", "r", more: Outbound));
        string path = Assert.Single(Lines(server.Take("REGISTER").Text, "Path"));

        server.Send(Phones.Callee, Phones.Request("MESSAGE", "m", uri: "sip:bob@10.0.0.7", more: $"Route: {path}"));

        Assert.Matches($"^{expected}$", path);
        Assert.Equal(["MESSAGE"], phone.TakeKinds());
    }

    private string Register(StreamPeer phone, string headers, string user = "bob")
    {
        phone.Send(
            Request("REGISTER", $"reg-{++_requests}", more: headers).Replace("To: <sip:bob@", $"To: <sip:{user}@"));
        return phone.Take();
    }

    private void Call(MemoryServer server) =>
        server.Send(Phones.Caller, Phones.Request("MESSAGE", $"call-{++_requests}", uri: "sip:bob@example.test"));
}
