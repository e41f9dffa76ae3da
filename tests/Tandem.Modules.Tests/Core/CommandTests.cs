using Tandem.Modules.Tests.Calls;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Tests.Core;

public sealed class CommandTests
{
    private const string Config = "#!define SITE \"a\"\nloadmodule \"kex\"\nrequest_route { exit; }";

    [Fact]
    public void Uptime_counts_from_the_start()
    {
        using MemoryServer server = Phones.Start(Config);

        server.Advance(TimeSpan.FromSeconds(3725));

        Assert.Equal("3725", Member(server.Call("core.uptime"), "uptime"));
        Assert.Equal("0d 1h 2m 5s", Member(server.Call("core.runinfo"), "utime_days"));
    }

    [Fact]
    public void Each_worker_is_listed_after_the_main_thread()
    {
        using MemoryServer server = Phones.Start(Config, workers: 3);

        Assert.Equal(["0", "1", "2", "3"], Items(server.Call("core.psx")).Select(thread => Member(thread, "IDX")));
    }

    [Fact]
    public void Kill_asks_the_server_to_stop_and_takes_no_other_signal()
    {
        using MemoryServer server = Phones.Start(Config);
        int requests = 0;
        server.Server.RequestStop = () => requests++;

        Assert.Throws<RpcException>(() => server.Call("core.kill", 9));
        server.Call("core.kill");

        Assert.Equal(1, requests);
    }

    [Fact]
    public void Every_command_has_help_and_a_signature()
    {
        using var server = MemoryServer.Start(Config, ModuleCatalog.Parts());

        List<RpcValue> commands = Items(server.Call("system.listMethods"));

        Assert.Contains("stats.fetch", commands.Select(command => command.ToString()));
        Assert.All(commands, command => Assert.NotEmpty(server.Call("system.methodHelp", command).ToString()));
        Assert.Equal("core.kill([signal])", server.Call("system.methodSignature", "core.kill").ToString());
    }

    [Fact]
    public void Defines_are_listed_with_their_text()
    {
        using MemoryServer server = Phones.Start(Config);

        RpcValue site = Items(server.Call("core.ppdefines_full")).Single(define => Member(define, "name") == "SITE");

        Assert.Equal("\"a\"", Member(site, "value"));
    }

    private static List<RpcValue> Items(RpcValue list) => Assert.IsType<RpcArray>(list).Items;

    private static string Member(RpcValue record, string name) =>
        Assert.IsType<RpcStruct>(record).Single(member => member.Name == name).Value.ToString();
}
