using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Text.Json;
using Tandem.Cli.Control;
using Tandem.Cli.Flags;
using Tandem.Cli.Hosting;
using Tandem.Cli.Logging;
using Tandem.Modules;
using Tandem.Modules.Core;
using Tandem.Net;
using Tandem.Proxy;
using Tandem.Script.Diagnostics;
using Tandem.Script.Syntax;

namespace Tandem.Cli.Tests.Control;

/// <summary>The verbs that talk to a server, over its real control socket.</summary>
public sealed class ControlVerbTests : IDisposable
{
    private const string Config = """
        auto_aliases=no
        loadmodule "jsonrpcs"
        loadmodule "cfg_rpc"
        modparam("jsonrpcs", "transport", 4)
        trunk.limit = 1
        request_route { exit; }

        """;

    private readonly Folder _folder = new();
    private readonly List<Server> _servers = [];
    private readonly ProcessLog _log = new(Stream.Null);

    public ControlVerbTests() => Assert.SkipWhen(OperatingSystem.IsWindows(), "There is no control socket.");

    public void Dispose()
    {
        _servers.ForEach(server => server.Stop());
        _log.Dispose();
        _folder.Dispose();
    }

    [Fact]
    public void An_argument_is_a_number_only_if_it_reads_back_the_same()
    {
        Start();

        (int code, string said) = Run("rpc --json jsonrpc.echo 5 -5 007 +49 15550100123 s:5 i:007 s:--x".Split(' '));

        Assert.Equal(0, code);
        Assert.Equal(
            """[5,-5,"007","\u002B49","15550100123","5",7,"--x"]""", JsonSerializer.Serialize(JsonElement.Parse(said)));
    }

    [Theory]
    [InlineData("rpc cfg.get trunk", 0, "limit  1\n")]
    [InlineData("rpc cfg.set trunk limit 2", 0, "ok\n")]
    [InlineData("rpc cfg.help trunk limit", 0, "\n(parameter type is integer)\n")]
    [InlineData("rpc jsonrpc", 0, "command  jsonrpc.echo\nsummary  Answers with its arguments.\n")]
    [InlineData("rpc core.uptim", 1, "error 500: there is no command `core.uptim`\n  = did you mean `core.uptime`?\n")]
    [InlineData("rpc cfg.reset nope", 1, "error 400: there is no group nope\n")]
    [InlineData("rpc core.echo i:x", 2, "error: `x` is not a whole number\n  = s:i:x is a string\n")]
    [InlineData("rpc core.echo --jsn", 2, "error: there is no option `--jsn`\n  = as an argument, it is written s:--jsn\n")]
    [InlineData("drain --status", 0, "serving: 0 calls and 0 requests in progress\n")]
    [InlineData("drain --cancel --timeout 5", 2, "error: --cancel goes with no option but the server's address\n")]
    public void A_command_line_has_its_output_and_exit_code(string line, int code, string said)
    {
        Start();

        Assert.Equal((code, said), Run(line.Split(' ')));
    }

    [Fact]
    public void With_no_method_each_command_is_listed_with_its_summary()
    {
        Start();

        Assert.Matches(@"(?m)^core\.uptime +The time, and the seconds since the start\.$", Run("rpc").Said);
    }

    [Fact]
    public void An_answer_of_many_reads_arrives_whole()
    {
        using var client = ControlClient.Connect(Start());
        string word = new('\u0001', 10_000);

        for (int i = 0; i < 3; i++)
        {
            Assert.Equal(word, client.Call("core.echo", word)[0].GetString());
        }

        IEnumerable<string> parameters = Enumerable.Range(0, 40_000).Select(number => $"big.a_long_name_{number} = 1\n");
        _folder.Write("main.cfg", Config + string.Concat(parameters));
        client.Call("core.reload");
        Assert.Equal(40_000, client.Call("cfg.list", "big").GetArrayLength());
    }

    [Fact]
    public void Servers_that_share_a_directory_keep_their_own_sockets_and_one_must_be_chosen()
    {
        Assert.Contains("no server is running", Run("rpc", "core.uptime").Said);
        string[] sockets = [Start(), Start()];

        (int code, string said) = Run("rpc", "core.uptime");

        Assert.Equal(2, code);
        Assert.All(sockets.Append("2 servers are running"), part => Assert.Contains(part, said));
        _servers[0].Stop();
        Assert.Equal(0, Run("rpc", "core.uptime").Code);
    }

    [Fact]
    public void The_socket_of_a_dead_server_is_passed_over_and_then_removed()
    {
        string dead = _folder["tandem-1.sock"];
        using (var socket = new Socket(AddressFamily.Unix, SocketType.Stream, 0))
        {
            socket.Bind(new UnixDomainSocketEndPoint(_folder["bound"]));
            File.Move(_folder["bound"], dead);
        }

        string other = _folder.Write("tandem-2.sock.txt", "");
        Assert.Contains("no server is running", Run("rpc", "core.uptime").Said);

        Start();

        Assert.Equal((false, true), (Path.Exists(dead), Path.Exists(other)));
    }

    [Fact]
    public void A_reload_names_each_setting_of_the_process_that_needs_a_restart()
    {
        Start();
        string path = _folder.Write("main.cfg", Config + "user=\"sip\"\nlog_stderror=yes\nworkdir=\"/srv\"\nlog_color=yes");

        Assert.Equal(
            (0, $"""
                reloaded {path}
                  needs a restart: user stays unset; the config says sip
                  needs a restart: workdir stays unset; the config says /srv
                  needs a restart: log_stderror stays no; the config says yes

                """),
            Run("reload"));
    }

    [Theory]
    [InlineData("route[A] { exot(); }", "7 | route[A] { exot(); }")]
    [InlineData("log_engine_type=\"json\"\nlog_engine_data=\"?\"", "`?`")]
    public void A_refused_reload_shows_why_and_exits_with_1(string flaw, string shown)
    {
        Start();
        _folder.Write("main.cfg", Config + flaw);

        (int code, string said) = Run("reload");

        Assert.Equal(1, code);
        Assert.Contains(shown, said);
    }

    [Fact]
    public void A_reload_shows_the_warnings_of_check_and_goes_on()
    {
        Start();
        _folder.Write("main.cfg", Config + "route[UNUSED] { exit; }");

        (int code, string said) = Run("reload");

        Assert.Equal(0, code);
        Assert.Matches(@"(?s)^warning T\d+: .*UNUSED.*\nreloaded ", said);
    }

    private static string FreeAddress()
    {
        using var probe = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        return $"udp:{probe.Client.LocalEndPoint}";
    }

    /// <returns>Its control socket.</returns>
    private string Start()
    {
        var options = new ServerOptions { Workers = 2, Listen = [FreeAddress()], RuntimeDirectory = _folder.Root };
        var server = new Server(new SystemNetwork(), ModuleCatalog.Parts(), options, (in _) => { });
        var reading = new ReadOptions { ReadFile = File.ReadAllBytes };
        RoutingProgram program = server.Compile(_folder.Write("main.cfg", Config), reading, new DiagnosticBag());
        ProcessSettings settings = program.Scope.Modules.Require<ProcessSettings>();
        server.Changeover.Proposed += new ProcessChanges(new ServerFlags(), _log, settings).Consider;
        _servers.Add(server);
        server.Start(program);
        return ControlSocket.Open(server, _folder.Root);
    }

    private (int Code, string Said) Run(params string[] line)
    {
        using var said = new MemoryStream();
        using var terminal = new Terminal(Stream.Null, said, said);
        int code = TandemCommand.Run([line[0], "-Y", _folder.Root, .. line[1..]], terminal);
        return (code, Encoding.UTF8.GetString(said.ToArray()));
    }
}
