using Tandem.Modules.CfgRpc;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Tests.Management;

public sealed class CfgRpcTests : IDisposable
{
    private readonly MemoryServer _server = MemoryServer.Start(
        """
        loadmodule "cfg_rpc"
        trunk.limit = 12
        trunk.host = "a"
        trunk[1].limit = 20
        request_route { exit; }
        """,
        ModuleCatalog.Parts());

    public void Dispose() => _server.Dispose();

    [Fact]
    public void A_reset_gives_a_group_its_values_from_the_config()
    {
        _server.Call("cfg.set", "trunk", "limit", "7");
        _server.Call("cfg.set", "trunk", "host", "b");
        Assert.Equal("{limit:7,host:'b'}", Get("trunk"));

        _server.Call("cfg.reset", "trunk");

        Assert.Equal("{limit:12,host:'a'}", Get("trunk"));
        Assert.Equal("{limit:20,host:'a'}", Get("trunk[1]"));
    }

    [Fact]
    public void A_reset_lets_an_instance_follow_its_group()
    {
        _server.Call("cfg.reset", "trunk[1]");

        Assert.Equal("{limit:12,host:'a'}", Get("trunk[1]"));
    }

    [Fact]
    public void The_level_of_the_log_follows_core_debug()
    {
        _server.Call("cfg.seti", "core", "debug", 3);
        Assert.Equal(LogLevel.Debug, _server.Server.Log.Level);

        _server.Call("cfg.reset", "core");
        Assert.Equal(LogLevel.Warning, _server.Server.Log.Level);
    }

    [Fact]
    public void A_commit_that_one_parameter_refuses_changes_nothing()
    {
        _server.Call("cfg.set_delayed", "trunk", "limit", 1);
        _server.Call("cfg.set_delayed", "trunk[1]", "host", "b");
        _server.Call("cfg.del_delayed", "trunk[1]", "limit");
        _server.Call("cfg.set_delayed", "core", "udp_mtu", 100_000);

        Assert.Contains("udp_mtu", Assert.Throws<RpcException>(() => _server.Call("cfg.commit")).Message);

        Assert.Equal("{limit:12,host:'a'}", Get("trunk"));
        Assert.Equal("{limit:20,host:'a'}", Get("trunk[1]"));
        Assert.Equal(4, Assert.IsType<RpcSequence>(_server.Call("cfg.diff")).Items.Count);
    }

    [Fact]
    public void A_removed_instance_does_not_come_back_with_a_commit()
    {
        _server.Call("cfg.set_delayed", "trunk[1]", "host", "b");
        _server.Call("cfg.del_group_inst", "trunk[1]");
        _server.Call("cfg.commit");

        Assert.Contains("no instance trunk[1]", Assert.Throws<RpcException>(() => Get("trunk[1]")).Message);
    }

    [Fact]
    public void Instances_have_a_limit()
    {
        for (int id = 1; id <= CfgRpcModule.MaxInstances; id++)
        {
            _server.Call("cfg.add_group_inst", $"trunk[{id}]");
        }

        var refusal = Assert.Throws<RpcException>(() => _server.Call("cfg.add_group_inst", "trunk[0]"));
        Assert.Contains("no more than", refusal.Message);
    }

    [Theory]
    [InlineData("cfg.add_group_inst", "core[1]", "is a module")]
    [InlineData("cfg.reset", "none", "no group none")]
    [InlineData("cfg.get", "trunk[-1]", "is not a group")]
    public void A_refusal_says_why(string command, string group, string reason) =>
        Assert.Contains(reason, Assert.Throws<RpcException>(() => _server.Call(command, group)).Message);

    private string Get(string group) => BinrpcTests.Show(_server.Call("cfg.get", group));
}
