using Tandem.Modules.Tests.Calls;
using Tandem.Modules.Tests.Operation;
using Tandem.Modules.Tests.Transports;

namespace Tandem.Modules.Tests.Nat;

public sealed class KeepAliveTests : IDisposable
{
    private readonly Reloading _rig = new(workers: 2);
    private readonly string _path;

    public KeepAliveTests() => _path = _rig.Write("state", "");

    private MemoryServer Server => _rig.Server;

    public void Dispose() => _rig.Dispose();

    [Fact]
    public void Each_endpoint_gets_one_request_in_each_interval_through_reloads_until_its_time_is_up()
    {
        _rig.Load(Config());
        Array.ForEach([.. Enumerable.Range(6000, 200)], port => Register(Server, port, 125));

        for (int round = 0; round < 2; round++)
        {
            Server.Wait(30_000);
            SentDatagram[] half = Server.TakeSent();
            _rig.Reload(Config());
            Server.Wait(30_000);

            Assert.InRange(half.Length, 70, 130);
            Assert.Equal(
                Enumerable.Range(6000, 200), half.Concat(Server.TakeSent()).Select(sent => (int)sent.To.Port).Order());
        }

        Server.Wait(6_000);
        Server.TakeSent();
        Server.Wait(120_000);
        Assert.Empty(Server.TakeSent());
        Assert.Equal(0, Server.Count("keepalive_endpoints"));
    }

    [Fact]
    public void The_file_is_written_while_the_server_runs_and_when_it_stops_and_keeps_its_heading()
    {
        File.WriteAllText(_path, "\uFEFF# found\r\n\r\nno endpoint\r\n");
        using (MemoryServer first = Phones.Start(Config()))
        {
            Assert.EndsWith("state:3 is passed over: it must be a URI, a socket and two times", first.TakeLog()[0].Text);
            long end = first.Network.UtcNow.ToUnixTimeSeconds() + 600;
            Register(first, 6000, 600);
            first.Wait(60_000);
            Assert.Equal(
                ["# found", $"sip:127.0.0.2:6000 udp:127.0.0.1:5060 {end} 0 sip:a@10.0.0.1"], File.ReadAllLines(_path));
            Assert.Equal(["NOTIFY"], first.TakeKinds());
            Register(first, 6001, 600);
        }

        _rig.Load(Config());
        Server.Wait(60_000);

        Assert.Equal([6000, 6001], Server.TakeSent().Select(sent => (int)sent.To.Port).Order());
    }

    [Fact]
    public void A_reply_through_the_request_s_own_transaction_counts()
    {
        _rig.Load(Config("t_newtran();"));

        Register(Server, 6000, 600);

        Assert.Equal(1, Server.Count("registered_endpoints"));
    }

    [Fact]
    public void A_connection_is_kept_open_while_it_lasts_and_is_not_opened_again()
    {
        using MemoryServer server = StreamPeer.StartServer(Config());
        var phone = StreamPeer.Connect(server);
        phone.Send(StreamPeer.Request("REGISTER", "a", more: "Contact: <sip:a@10.0.0.1;transport=tcp>"));
        Assert.Equal(["200"], phone.TakeKinds());

        server.Wait(60_000);
        Assert.StartsWith("NOTIFY sip:a@10.0.0.1;transport=tcp SIP/2.0\r\nVia: SIP/2.0/TCP 127.0.0.1:5060;", phone.Take());
        phone.Close();
        var listener = StreamPeer.Listen(server, "127.0.0.2:40000");
        server.Wait(60_000);

        Assert.Equal(0, listener.Opened);
        Assert.Empty(server.TakeSaid());
    }

    [Fact]
    public void Of_the_registered_callees_of_a_call_only_the_one_that_answers_stays_in_it()
    {
        _rig.Load("loadmodule \"dialog\"\nloadmodule \"corex\"\n" + Config("""
            if ($rm == "INVITE") { dlg_manage(); append_branch("sip:127.0.0.2:6001"); t_relay(); exit; }
            """));
        Register(Server, 6000, 60);
        Register(Server, 6001, 60);

        Server.Send(
            Phones.Caller, Phones.Request("INVITE", "call", uri: "sip:127.0.0.2:6000", more: "Contact: <sip:a@b>"));
        Assert.Equal(2, Server.Count("dialog_endpoints"));
        Server.Answer(Server.TakeSent().Single(sent => sent.To.Port == 6001), "200 OK\nContact: <sip:b@c>");

        Assert.Equal(1, Server.Count("dialog_endpoints"));
    }

    private static void Register(MemoryServer server, int port, int seconds)
    {
        string request = Phones.Request("REGISTER", $"r{port}", more: $"Contact: <sip:a@10.0.0.1>;expires={seconds}");
        server.Send($"127.0.0.2:{port}", request.Replace("bob@example", $"{port}@example"));
        Assert.Equal(["200"], server.TakeKinds());
    }

    private string Config(string first = "") => $$"""
        tcp_connection_lifetime=600
        loadmodule "nat_traversal"
        modparam("nat_traversal", "keepalive_state_file", "{{_path}}")
        request_route { {{first}} nat_keepalive(); save("location"); }
        """;
}
