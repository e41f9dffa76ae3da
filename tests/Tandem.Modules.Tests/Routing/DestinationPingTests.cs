using Tandem.Modules.Tests.Calls;
using Tandem.Modules.Tests.Explain;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Tests.Routing;

public sealed class DestinationPingTests : IDisposable
{
    private readonly MemoryServer _server = Phones.Start($$"""
        loadmodule "keepalive"
        modparam("keepalive", "destination", "{{Phones.Callee}}")
        modparam("keepalive", "ping_interval", 5)
        modparam("keepalive", "delete_counter", 2)
        request_route {
            if ($rU == "add") ka_add_destination("sip:127.0.0.4", "me");
            else if ($rU == "remove") ka_del_destination("sip:127.0.0.4", "me");
            else ka_is_alive("$rd:$rp");
            probe_say("$rc");
        }
        """);

    public void Dispose() => _server.Dispose();

    [Fact]
    public void A_destination_is_up_after_a_2xx_and_is_given_up_after_delete_counter_failures()
    {
        Assert.Equal("1", Ask("bob"));
        _server.Wait(1100);
        foreach (string status in (string[])["404 No", "202 Yes", "503 No", "503 No", "503 No"])
        {
            SentDatagram ping = _server.Take("OPTIONS");
            Assert.Contains($"To: <sip:{Phones.Callee}>\r\nFrom: <sip:keepalive@kamailio.org>;tag=", ping.Text);
            _server.Answer(ping, status);
            Assert.Equal(status[0] == '2' ? "1" : "2", Ask("bob"));
            _server.Wait(4000);
            Assert.Empty(_server.TakeSent());
            _server.Wait(1000);
        }

        Assert.Empty(_server.TakeSent());
    }

    [Fact]
    public void An_owner_has_a_destination_once() =>
        Assert.Equal(["1", "-2", "1", "-1"], ((string[])["add", "add", "remove", "remove"]).Select(Ask));

    [Fact]
    public void Commands_add_show_and_remove()
    {
        Assert.Equal("Ok. Destination added.", $"{_server.Call("keepalive.add", "127.0.0.5", "list")}");
        Assert.Throws<RpcException>(() => _server.Call("keepalive.add", "sip:127.0.0.5", "list"));
        Assert.Equal(
            "uri=sip:127.0.0.5\nowner=list\nstate=0",
            Stories.Flatten(_server.Call("keepalive.get", "sip:127.0.0.5", "list")));
        Assert.Equal(2, ((RpcSequence)_server.Call("keepalive.list")).Items.Count);

        _server.Call("keepalive.del", "sip:127.0.0.5", "list");
        Assert.Throws<RpcException>(() => _server.Call("keepalive.get", "sip:127.0.0.5", "list"));

        _server.Call("keepalive.flush");
        Assert.Equal("-1", Ask("bob"));
    }

    private string Ask(string user)
    {
        _server.Send(Phones.Caller, Phones.Request("INFO", "c", uri: $"sip:{user}@{Phones.Callee}"));
        return Assert.Single(_server.TakeSaid());
    }
}
