using System.Buffers.Binary;
using System.Text;
using Tandem.Modules.SipTrace;
using Tandem.Modules.Tests.Calls;
using Tandem.Modules.Tests.Operation;
using Tandem.Modules.Tests.Transports;
using Tandem.Tests;

namespace Tandem.Modules.Tests.Capture;

public sealed class SipTraceTests
{
    private const string Homer = "127.0.0.9:9060";

    // The memory network starts at 1767268800, and these are a quarter of a second later.
    [Theory]
    [InlineData(1, "0110021113ce13c47f0000027f000001")]
    [InlineData(2, "0210021113ce13c47f0000027f000001" + "c0615669" + "90d00300" + "02010000")]
    public void The_older_versions_of_HEP_have_a_fixed_head(int version, string head)
    {
        using MemoryServer server = Phones.Start(Hep(version) + "request_route { sip_trace(); }");
        server.Wait(250);

        server.Send(Phones.Caller, Phones.Request("MESSAGE", "a"));

        byte[] packet = Assert.Single(server.TakeSent()).Bytes;
        Assert.Equal(head, Convert.ToHexStringLower(packet.AsSpan(0, head.Length / 2)));
        Assert.StartsWith("MESSAGE sip:bob", Encoding.ASCII.GetString(packet.AsSpan(head.Length / 2)));
    }

    [Fact]
    public void HEP_3_has_a_chunk_for_each_fact()
    {
        using MemoryServer server = Phones.Start(Hep(3) + """
            request_route {
                sip_trace_msg("hi", "tls:[::2]:5", "tls:[::1]:6", "", "c");
                hlog("ho");
            }
            """);
        server.Wait(250);

        server.Send(Phones.Caller, Phones.Request("MESSAGE", "a"));

        const string Time = "9=695661c0 10=0003d090";
        Assert.Equal(
            [
                $"1=0a 2=16 5={2:x32} 6={1:x32} 7=0005 8=0006 {Time} 11=01 12=00000102 17=63 14=4b 15=6869",
                $"1=02 2=11 3=7f000001 4=7f000009 7=13c4 8=2364 {Time} 11=64 12=00000102 17=61 14=4b 15=686f",
            ],
            server.TakeSent().Select(sent => string.Join(' ', Chunks(sent.Bytes).Select(
                chunk => $"{chunk.Type}={Convert.ToHexStringLower(chunk.Value)}"))));
    }

    [Fact]
    public void All_traffic_is_mirrored_as_it_is_on_the_wire_whichever_side_of_topoh_siptrace_is_loaded()
    {
        string siptrace = Hep(3) + "modparam(\"siptrace\", \"trace_mode\", 1)\n";
        foreach (string modules in (string[])[siptrace + "loadmodule \"topoh\"\n", "loadmodule \"topoh\"\n" + siptrace])
        {
            using MemoryServer server = Phones.Start(modules + "request_route { t_relay(); }");

            server.Send(Phones.Caller, Phones.Request("MESSAGE", "a"));

            SentDatagram[] sent = server.TakeSent();
            string[] mirrored = [.. sent.Where(each => $"{each.To}" == Homer).Select(Payload)];
            Assert.DoesNotContain("TH", mirrored[0]);
            Assert.Equal([sent.Single(each => $"{each.To}" == Phones.Callee).Text], mirrored[1..]);
        }
    }

    [Fact]
    public void A_call_does_not_wait_for_the_collector_s_name_and_its_copies_follow()
    {
        using MemoryServer server = Phones.Start(
            Plain("sip:homer.test:9060") + "request_route { sip_trace_mode(\"t\"); t_relay(); }");
        server.Network.Resolver.Add("homer.test", IpAddress.Parse("127.0.0.9"));
        server.Network.Resolver.Delay = TimeSpan.FromMilliseconds(100);

        server.Send(Phones.Caller, Phones.Request("MESSAGE", "a"));
        Assert.Equal([Phones.Callee], server.TakeSent().Select(sent => $"{sent.To}"));
        server.Wait(400);

        Assert.Equal([Homer, Homer], server.TakeSent().Select(sent => $"{sent.To}"));
    }

    [Fact]
    public void Copies_beyond_those_that_may_wait_for_a_name_are_dropped_and_counted()
    {
        using MemoryServer server = Phones.Start(Plain("sip:homer.test:9060") + "request_route { sip_trace(); }");
        server.Network.Resolver.Delay = TimeSpan.FromSeconds(1);

        for (int call = 0; call < Collector.MaxWaiting + 3; call++)
        {
            server.Send(Phones.Caller, Phones.Request("MESSAGE", $"c{call}"));
        }

        Assert.Equal(3, server.Count("dropped_traces"));
    }

    [Fact]
    public void A_collector_can_be_reached_over_TCP()
    {
        using MemoryServer server = StreamPeer.StartServer(
            Plain($"sip:{Homer};transport=tcp") + "request_route { sip_trace(); }");
        var collector = StreamPeer.Listen(server, Homer);

        server.Send(Phones.Caller, Phones.Request("MESSAGE", "a"));
        server.Send(Phones.Caller, Phones.Request("INFO", "b"));

        Assert.Equal(["MESSAGE", "INFO"], collector.TakeKinds());
    }

    [Fact]
    public void The_server_is_not_its_own_collector()
    {
        using MemoryServer server = Phones.Start(Plain("sip:127.0.0.1") + "request_route { sip_trace(); }");

        server.Send(Phones.Caller, Phones.Request("MESSAGE", "a"));

        Assert.Equal(1, server.Count("traced_requests"));
        Assert.Contains("it is this server", server.TakeSaid()[0]);
    }

    [Fact]
    public void A_copy_says_where_it_was_captured()
    {
        using MemoryServer server = Phones.Start(
            Plain($"sip:{Homer}") + "modparam(\"siptrace\", \"xheaders_write\", 1)\nrequest_route { sip_trace(); }");

        server.Send(Phones.Caller, Phones.Request("MESSAGE", "a"));

        Assert.EndsWith(
            $"X-Siptrace-Fromip: udp:{Phones.Caller}\r\nX-Siptrace-Toip: udp:127.0.0.1:5060\r\n"
                + "X-Siptrace-Time: 1767268800 0\r\nX-Siptrace-Method: MESSAGE\r\nX-Siptrace-Dir: in\r\n\r\n",
            server.Take("MESSAGE").Text);
    }

    [Fact]
    public void A_traced_dialog_and_the_switch_outlast_a_reload()
    {
        string config = Plain($"sip:{Homer}") + """
            loadmodule "dialog"
            request_route { if (!loose_route()) { record_route(); dlg_manage(); sip_trace_mode("d"); } t_relay(); }
            """;
        using var rig = Reloading.Start(config);
        MemoryServer server = rig.Server;
        server.Send(Phones.Caller, Phones.Request("INVITE", "a", more: "Contact: <sip:a@b>"));
        SentDatagram invite = server.TakeSent().Single(sent => $"{sent.To}" == Phones.Callee);
        server.Answer(invite, "200 OK\nContact: <sip:b@c>");
        server.TakeSent();
        string ack = Phones.Request("ACK", "a", more: $"Route: {StreamPeer.Lines(invite.Text, "Record-Route")[0]}")
            .Replace("bob@example.test>", "bob@example.test>;tag=b");

        rig.Reload(config);
        server.Send(Phones.Caller, ack);
        Assert.Equal([Phones.Callee, Homer], server.TakeSent().Select(sent => $"{sent.To}").Order());
        server.Call("siptrace.status", "off");
        rig.Reload(config);
        server.Send(Phones.Caller, ack);
        Assert.Equal([Phones.Callee], server.TakeSent().Select(sent => $"{sent.To}"));
    }

    [Fact]
    public void A_locked_database_delays_no_call_and_gets_the_rows_afterwards()
    {
        using var database = new TestDatabase("sqlite");
        database.Run("create table version (table_name text, table_version integer)");
        database.Run("insert into version values ('sip_trace', 4)");
        database.Run("create table sip_trace (time_stamp, time_us, callid, traced_user, msg, method, status, "
            + "fromip, toip, fromtag, totag, direction)");
        using MemoryServer server = Phones.Start($$"""
            db_query_timeout=20
            loadmodule "db_sqlite"
            loadmodule "siptrace"
            modparam("siptrace", "db_url", "{{database.Url}}")
            modparam("siptrace", "trace_on", 1)
            request_route { sip_trace(); sl_send_reply("200", "OK"); }
            """);

        using (Tandem.Data.Connection other = database.Open())
        {
            other.Execute(Tandem.Data.Statement.Verbatim("begin immediate"));
            server.Send(Phones.Caller, Phones.Request("MESSAGE", "it's", more: "\nbinary\0body"));
            Assert.Equal(["200"], server.TakeKinds());
        }

        server.Wait(2_000);
        Assert.Equal(["it's"], database.Run("select callid from sip_trace where msg like '%binary body%'"));
    }

    private static string Plain(string uri) => $"""
        loadmodule "siptrace"
        modparam("siptrace", "trace_on", 1)
        modparam("siptrace", "trace_to_database", 0)
        modparam("siptrace", "duplicate_uri", "{uri}")

        """;

    private static string Hep(int version) => Plain($"sip:{Homer}") + $"""
        modparam("siptrace", "hep_mode_on", 1)
        modparam("siptrace", "hep_version", {version})
        modparam("siptrace", "hep_capture_id", 258)
        modparam("siptrace", "auth_key", "K")

        """;

    private static string Payload(SentDatagram sent) => Encoding.UTF8.GetString(Chunks(sent.Bytes)[^1].Value);

    private static List<(int Type, byte[] Value)> Chunks(byte[] packet)
    {
        Assert.Equal([.. "HEP3"u8, (byte)(packet.Length >> 8), (byte)packet.Length], packet[..6]);
        List<(int, byte[])> chunks = [];
        for (int at = 6, length; at < packet.Length; at += length)
        {
            length = BinaryPrimitives.ReadUInt16BigEndian(packet.AsSpan(at + 4));
            chunks.Add((BinaryPrimitives.ReadInt32BigEndian(packet.AsSpan(at)), packet[(at + 6)..(at + length)]));
        }

        return chunks;
    }
}
