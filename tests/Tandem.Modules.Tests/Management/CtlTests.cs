using System.Text;
using Tandem.Modules.Ctl;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Tests.Management;

public sealed class CtlTests
{
    private const string Binrpc = "modparam('ctl', 'binrpc', 'udp:127.0.0.1:2046')";
    private const string Lines = "modparam('ctl', 'fifo', 'udp:127.0.0.1:2046')";

    [Theory]
    [InlineData("", "binrpc unix_stream /run/kamailio/kamailio_ctl")]
    [InlineData("rundir='/srv/run'", "binrpc unix_stream /srv/run/kamailio_ctl")]
    [InlineData("modparam('ctl', 'binrpc', ' /srv/s ')", "binrpc unix_stream /srv/s")]
    [InlineData("modparam('ctl', 'binrpc', 'unixs:s')", "binrpc unix_stream /run/kamailio/s")]
    [InlineData("modparam('ctl', 'binrpc', 'unixd:/srv/d')", "binrpc unix_dgram /srv/d")]
    [InlineData("modparam('ctl', 'binrpc', '127.0.0.1:3000')", "binrpc udp 127.0.0.1 3000")]
    [InlineData("modparam('ctl', 'binrpc', 'tcp:127.0.0.1')", "binrpc tcp 127.0.0.1 2049")]
    [InlineData("modparam('ctl', 'fifo', '/srv/f')", "fifo fifo /srv/f  binrpc unix_stream /run/kamailio/kamailio_ctl")]
    public void An_address_is_listened_on_as_written(string line, string expected)
    {
        using MemoryServer server = Start(line);

        Assert.Equal(expected, string.Join(' ', (RpcArray)server.Call("ctl.listen")).TrimEnd());
    }

    [Theory]
    [InlineData("modparam('ctl', 'binrpc', 'tcp:3012')", "binrpc tcp 127.0.0.1 3012")]
    [InlineData("modparam('ctl', 'binrpc', 'udp:192.0.2.7:3012')", "binrpc udp 127.0.0.1 3012")]
    [InlineData("modparam('ctl', 'fifo', 'udp:*:2050')", "fifo udp 127.0.0.1 2050")]
    public void Without_a_token_an_open_address_is_served_on_loopback(string line, string expected)
    {
        using MemoryServer server = Start(line);

        Assert.StartsWith(expected, string.Join(' ', (RpcArray)server.Call("ctl.listen")));
    }

    [Theory]
    [InlineData("modparam('ctl', 'binrpc', 'fifo:/srv/f')", "cannot use a FIFO")]
    [InlineData("modparam('ctl', 'binrpc', 'tcp:127.0.0.1:99999')", "needs a port")]
    [InlineData("modparam('ctl', 'binrpc', 'unix:')", "has no path")]
    [InlineData(Binrpc + Lines, "cannot serve both")]
    public void A_wrong_address_is_refused(string line, string reason) =>
        Assert.Contains(reason, Assert.Throws<ConfigRefusedException>(() => Start(line)).Message);

    [Fact]
    public void A_list_goes_out_as_results_one_after_another()
    {
        using MemoryServer server = Start(Binrpc);

        Assert.Equal("Reply 'a' 2", Ask(server, "jsonrpc.echo", "a", 2));
        Assert.Equal("Reply 'calls' '(parameter type is integer)'", Ask(server, "cfg.help", "trunk", "limit"));
        Assert.Equal("Reply", Ask(server, "cfg.commit"));
    }

    [Fact]
    public void A_failure_is_a_fault_with_its_code()
    {
        using MemoryServer server = Start(Binrpc);

        Assert.Equal("Fault 500 'command nope not found'", Ask(server, "nope"));
        Assert.Equal("Fault 400 'no open stream connection'", Ask(server, "ctl.who"));
        Assert.StartsWith("Fault 400 'the request does not start", Ask(server, 5));
    }

    [Theory]
    [InlineData(1, "Reply")]
    [InlineData(0, "Fault 400 'argument 1 of cfg.list must be a string'")]
    public void Autoconversion_lets_a_number_stand_for_a_string(int setting, string expected)
    {
        using MemoryServer server = Start($"{Binrpc} modparam('ctl', 'autoconversion', {setting})");

        Assert.Equal(expected, Ask(server, "cfg.list", 5));
    }

    [Fact]
    public void Off_loopback_the_first_argument_must_be_the_token()
    {
        using MemoryServer server = Start("modparam('ctl', 'binrpc', 'udp:*:2046') modparam('ctl', 'token', 'sesame')");

        Assert.Equal("Fault 401 'Unauthorized'", Ask(server, "jsonrpc.echo"));
        Assert.Equal("Fault 401 'Unauthorized'", Ask(server, "nope", "barley"));
        Assert.Equal("Reply 'a'", Ask(server, "jsonrpc.echo", "sesame", "a"));
    }

    [Fact]
    public void Garbage_and_replies_get_no_answer_and_a_cut_request_gets_a_fault()
    {
        using MemoryServer server = Start(Binrpc);
        byte[] request = BinrpcWriter.Packet(PacketKind.Request, [9], "jsonrpc.echo");

        Assert.Null(Exchange(server, "hello"u8.ToArray()));
        Assert.Null(Exchange(server, request[..2]));
        Assert.Null(Exchange(server, BinrpcWriter.Packet(PacketKind.Fault, [9], 500, "no")));
        Assert.Equal(PacketKind.Fault, BinrpcHeader.Read(Exchange(server, request[..^1])).Kind);
        Assert.Equal(PacketKind.Reply, BinrpcHeader.Read(Exchange(server, request)).Kind);
    }

    [Fact]
    public void A_stream_is_cut_at_the_end_of_each_packet()
    {
        using MemoryServer server = Start("");
        CtlModule settings = server.Server.Program.Scope.Modules.Require<CtlModule>();
        var protocol = new BinrpcProtocol(server.Server, new ManagementAddress(ManagementKind.UnixStream), settings);
        byte[] request = BinrpcWriter.Packet(PacketKind.Request, [1, 2, 3, 4], "jsonrpc.echo", new string('x', 300));

        Assert.All(
            Enumerable.Range(1, request.Length - 1),
            count => Assert.Equal(0, protocol.Measure(request.AsSpan(0, count))));
        Assert.Equal(request.Length, protocol.Measure([.. request, .. request]));
    }

    [Theory]
    [InlineData(":jsonrpc.echo:\na\n12\n\n", "200 OK\na\n12\n")]
    [InlineData("\uFEFF:jsonrpc.echo: \r\n a\\nb \r\n\r\n", "200 OK\na\\nb\n")]
    [InlineData(":cfg.get:\ntrunk\n\n", "200 OK\nlimit:12,uri:sip\\oa\\cb\n")]
    [InlineData(":nope:\n\n", "500 command nope not found\n")]
    [InlineData(":cfg.reset:\ntrunk\n", "400 the request does not end with an empty line\n")]
    [InlineData("cfg.list\n\n", null)]
    public void The_protocol_of_lines_answers_in_lines(string request, string? expected)
    {
        using MemoryServer server = Start(Lines);

        byte[] answer = Exchange(server, Encoding.UTF8.GetBytes(request));

        Assert.Equal(expected, answer is null ? null : Encoding.UTF8.GetString(answer));
    }

    private static MemoryServer Start(string lines) => MemoryServer.Start(
        $$"""
        loadmodule "ctl"
        loadmodule "cfg_rpc"
        loadmodule "jsonrpcs"
        trunk.limit = 12 desc "calls"
        trunk.uri = "sip:a,b"
        {{lines}}
        request_route { exit; }
        """,
        ModuleCatalog.Parts());

    private static string Ask(MemoryServer server, params RpcValue[] request)
    {
        byte[] answer = Exchange(server, BinrpcWriter.Packet(PacketKind.Request, [1, 2, 3], request));
        BinrpcHeader header = BinrpcHeader.Read(answer);
        Assert.Equal([1, 2, 3], header.Cookie);
        return string.Join(' ', [$"{header.Kind}", .. BinrpcTests.Read(answer).Select(BinrpcTests.Show)]);
    }

    private static byte[] Exchange(MemoryServer server, byte[] request)
    {
        Assert.True(server.Inject(Endpoint.Parse("127.0.0.2:4000"), Endpoint.Parse("127.0.0.1:2046"), request));
        return server.TakeSent().SingleOrDefault()?.Bytes;
    }
}
