using System.Net;
using Tandem.Proxy.Rpc;

namespace Tandem.PlugIns.Tests;

/// <summary>Parameters, variables, commands and the life cycle.</summary>
public sealed class MemberTests
{
    private const string Peers = """modparam("shop", "peer", "192.0.2.1") modparam("shop", "peer", "192.0.2.2:5070")""";

    [Fact]
    public void Parameters_are_set_in_order_and_read_through_variables() => Assert.Equal(
        ["started", "3 192.0.2.1:5060 192.0.2.2:5070 <null>"],
        Host.Run(
            typeof(Shop), """xerr("$limit $peer $peer(1) $peer(2)");""", Peers + """ modparam("shop", "limit", 3)"""));

    [Fact]
    public void A_variable_that_throws_is_null()
    {
        string[] said = Host.Run(typeof(Shop), """xerr("$peer(-1)");""", Peers);

        Assert.StartsWith("kamailio.cfg:6:1: xerr: $peer: ArgumentOutOfRangeException", said[1]);
        Assert.Equal("<null>", said[2]);
    }

    [Theory]
    [InlineData("""modparam("shop", "limit", "many")""", "kamailio.cfg:4:27", "`many` is not a number")]
    [InlineData("""modparam("shop", "limit", -1)""", "kamailio.cfg:4:27", "use 0 for none")]
    [InlineData("""modparam("shop", "limti", 1)""", "kamailio.cfg:4:18", "did you mean `limit`?")]
    [InlineData("""modparam("shop", "limit", 13)""", "kamailio.cfg:3:12", "InvalidDataException: unlucky")]
    [InlineData("""modparam("shop", "limit", 99)""", "shop cannot start", "no room")]
    public void A_wrong_parameter_is_reported_with_its_place(string setting, string place, string cause)
    {
        string report = Host.Refusal(typeof(Shop), "exit;", setting);

        Assert.All([place, cause], part => Assert.Contains(part, report));
    }

    [Theory]
    [InlineData("$peer(x)", "`x` is not a number")]
    [InlineData("$peer($rU)", "cannot hold a variable")]
    public void A_wrong_key_stops_the_load(string variable, string cause) =>
        Assert.Contains(cause, Host.Refusal(typeof(Shop), $"$var(x) = {variable};"));

    [Fact]
    public void A_new_config_gets_a_new_instance_which_starts_before_the_old_one_stops()
    {
        using MemoryServer server = Host.Start(typeof(Shop), "exit;", """modparam("shop", "limit", 3)""");

        server.Load(Host.Preamble + """request_route { xerr("$limit"); }""");
        server.Request();

        Assert.Equal(["started", "started", "stopped", "10"], server.Said());
    }

    [Fact]
    public void A_command_takes_typed_arguments_and_gives_its_result_as_a_struct()
    {
        using MemoryServer server = Host.Start(typeof(Shop), "exit;", Peers);

        var result = (RpcStruct)server.Call("shop.peers", "1");

        Assert.Equal(["peer_count", "peers"], result.Members.Select(member => member.Name));
        Assert.Equal("192.0.2.1:5060", $"{Assert.Single((RpcArray)result.Members[1].Value)}");
    }

    [Theory]
    [InlineData("x", 400, "most of shop.peers: `x` is not a number")]
    [InlineData("1 2", 400, "shop.peers takes at most 1 argument")]
    [InlineData("0", 500, "none asked for")]
    public void A_command_that_fails_says_why(string arguments, int code, string reason)
    {
        using MemoryServer server = Host.Start(typeof(Shop), "exit;", Peers);

        RpcException fault = Assert.Throws<RpcException>(
            () => server.Call("shop.peers", [.. arguments.Split(' ').Select(argument => (RpcValue)argument)]));

        Assert.Equal((code, reason), (fault.Code, fault.Message));
    }

    [Module("shop")]
    public sealed class Shop : Module
    {
        private readonly List<IPEndPoint> _peers = [];

        [Parameter("limit")]
        public int Limit
        {
            get;
            set => field = value >= 0 ? value : throw new ConfigException("limit is negative", "use 0 for none");
        } = 10;

        [Parameter("peer")]
        public void AddPeer(IPEndPoint peer) => _peers.Add(peer);

        [Variable("limit")]
        public int GetLimit() => Limit;

        [Variable("peer")]
        public string GetPeer(int index = 0) => index < _peers.Count ? _peers[index].ToString() : null;

        [Rpc("shop.peers")]
        public Task<object> ListPeers(int most = 100) => most == 0
            ? Task.FromException<object>(new ArgumentException("none asked for"))
            : Task.FromResult<object>(
                new { PeerCount = _peers.Count, Peers = Enumerable.Range(0, most).Select(GetPeer) });

        public override void Validate() => _ = Limit == 13 ? throw new InvalidDataException("unlucky") : 0;

        public override void Start() =>
            Log(LogLevel.Warning, Limit == 99 ? throw new ConfigException("no room") : "started");

        public override void Stop() => Log(LogLevel.Warning, "stopped");
    }
}
