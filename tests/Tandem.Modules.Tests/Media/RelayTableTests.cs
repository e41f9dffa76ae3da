using Tandem.Data;
using Tandem.Proxy.Rpc;
using Connection = Tandem.Data.Connection;

namespace Tandem.Modules.Tests.Media;

/// <summary>Relays that a database lists.</summary>
public sealed class RelayTableTests : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("tandem-relays");
    private readonly MemoryServer _server = MediaCalls.NewServer();
    private readonly FakeRelay _old;
    private readonly FakeRelay _new;

    public RelayTableTests()
    {
        _old = FakeRelay.Engine(_server, 2223);
        _new = FakeRelay.Engine(_server, 2224);
        Execute("""
            create table version (table_name text, table_version integer);
            insert into version values ('rtpengine', 1);
            create table rtpengine (setid integer, url text, weight integer, disabled integer);
            insert into rtpengine values (0, 'udp:127.0.0.5:2223', 1, 0);
            """);
        _server.Load("loadmodule \"db_sqlite\"\n" + MediaCalls.Config(
            "rtpengine",
            "request_route { rtpengine_manage(); }",
            $"db_url=\"sqlite:///{Database}\"",
            "ping_mode=0",
            "rtpengine_allow_op=2"));
    }

    private string Database => Path.Combine(_folder.FullName, "k.db");

    public void Dispose()
    {
        _server.Dispose();
        _folder.Delete(recursive: true);
    }

    [Fact]
    public void A_relay_that_leaves_the_table_finishes_its_calls_and_gets_no_more()
    {
        _server.Request("INVITE", "before");
        Execute("update rtpengine set url = 'udp:127.0.0.5:2224'");

        _server.Call("rtpengine.reload");
        _server.Request("INVITE", "after");
        _server.Request("BYE", "before");

        Assert.Equal(["offer", "delete"], _old.TakeNames());
        Assert.Equal(["offer"], _new.TakeNames());
    }

    [Fact]
    public void A_malformed_row_is_named_and_the_old_table_stays()
    {
        Execute("update rtpengine set disabled = 1; insert into rtpengine values (0, 'udp:relay:port', 1, 0)");

        RpcException fault = Assert.Throws<RpcException>(() => _server.Call("rtpengine.reload"));
        _server.Request("INVITE");

        Assert.Contains("`udp:relay:port` is no relay's address", fault.Message);
        Assert.Equal(["offer"], _old.TakeNames());
    }

    private void Execute(string sql)
    {
        using Connection connection = Driver.For(new DatabaseUrl("sqlite", $"/{Database}")).Open();
        connection.Execute(Statement.Verbatim(sql));
    }
}
