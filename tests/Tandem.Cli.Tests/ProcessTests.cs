using System.Diagnostics;
using System.Globalization;
using System.Net;
using System.Net.Sockets;
using System.Reflection;
using System.Text;
using Tandem.Cli.Hosting;

namespace Tandem.Cli.Tests;

/// <summary>The command as a process of its own, on loopback.</summary>
public sealed class ProcessTests : IDisposable
{
    private const int Terminate = 15;
    private const int HangUp = 1;
    private const string Config = """
        loadmodule "sl"
        loadmodule "ctl"
        loadmodule "cfg_rpc"
        loadmodule "usrloc"
        trunk.limit = 12
        request_route { sl_send_reply(200, "OK"); }
        """;

    private readonly Folder _folder = new();
    private readonly List<Process> _started = [];

    // Only so that a failure ends; no test waits for time to pass.
    private readonly CancellationTokenSource _limit = new(TimeSpan.FromMinutes(2));
    private readonly IPEndPoint _address = FreeAddress();
    private string _config = Config;

    public ProcessTests() => Assert.SkipUnless(OperatingSystem.IsLinux(), "These tests use Linux's signals.");

    public void Dispose()
    {
        foreach (Process process in _started)
        {
            process.Kill();
            process.WaitForExit();
            process.Dispose();
        }

        _limit.Dispose();
        _folder.Dispose();
    }

    [Fact]
    public async Task A_server_outlives_SIGHUP_and_SIGTERM_stops_it_cleanly()
    {
        Process server = await ListeningAsync("-DD", "-E", "-P", "pid");
        Assert.Equal($"{server.Id}\n", File.ReadAllText(_folder["pid"]));

        Assert.Equal(0, Posix.Signal(server.Id, HangUp));
        Assert.StartsWith("SIP/2.0 200 OK", await PingAsync());
        Assert.Equal(0, Posix.Signal(server.Id, Terminate));

        (int code, string said) = await EndAsync(server);
        Assert.Equal(0, code);
        Assert.Contains("udp: 127.0.0.1:", said);
        Assert.Equal([_folder["main.cfg"]], Directory.GetFiles(_folder.Root));
    }

    [Fact]
    public async Task A_daemon_listens_when_its_command_returns_and_keeps_none_of_its_streams()
    {
        (int code, string said) = await EndAsync(StartServer("-P", "pid"));
        Assert.Equal((0, true), (code, said.Contains($"udp: {_address}")));
        int id = int.Parse(File.ReadAllText(_folder["pid"]), CultureInfo.InvariantCulture);
        _started.Add(Process.GetProcessById(id));

        Assert.StartsWith("SIP/2.0 200 OK", await PingAsync());
        Assert.Equal("/", new DirectoryInfo($"/proc/{id}/cwd").LinkTarget);
        (code, said) = await EndAsync(StartServer("-P", "pid"));
        Assert.Equal((255, true), (code, said.Contains($"names process {id}, which is running")));
    }

    [Fact]
    public async Task A_daemon_that_cannot_listen_fails_its_command()
    {
        using var other = new UdpClient(_address);

        (int code, string said) = await EndAsync(StartServer("-P", "pid"));

        Assert.Equal(255, code);
        Assert.Contains($"{_address}", said);
        Assert.False(File.Exists(_folder["pid"]));
    }

    [Fact]
    public async Task A_server_without_a_console_loads_nothing_of_it()
    {
        Process server = await ListeningAsync("-DD", "-E");

        Assert.DoesNotMatch(@"Microsoft\.AspNetCore\..*dll|Tandem\.Console", File.ReadAllText($"/proc/{server.Id}/maps"));
    }

    [Fact]
    public async Task The_console_of_a_daemon_asks_for_the_token_in_its_file()
    {
        File.WriteAllText(_folder["token"], "\uFEFF secret\r\n");
        (_, string said) = await EndAsync(StartServer("-P", "pid", "--console", "0", "--console-token-file", "token"));
        _started.Add(Process.GetProcessById(int.Parse(File.ReadAllText(_folder["pid"]), CultureInfo.InvariantCulture)));
        var health = new Uri($"{said.Split("Console: ")[1].Split('\n')[0]}healthz");
        using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false });

        Assert.Equal(HttpStatusCode.Unauthorized, (await client.GetAsync(health, _limit.Token)).StatusCode);
        client.DefaultRequestHeaders.Authorization = new("Bearer", "secret");
        Assert.Equal(HttpStatusCode.OK, (await client.GetAsync(health, _limit.Token)).StatusCode);
    }

    [Theory]
    [InlineData("--console 0 --console-token-file none", "there is no token file")]
    [InlineData("--console 0 --console-token-file /dev/null", "must hold the token alone")]
    [InlineData("--console 0 --console-token-file main.cfg", "must hold the token alone")]
    [InlineData("--console-token-file main.cfg", "add `--console PORT`")]
    public async Task A_token_file_that_is_of_no_use_stops_the_start(string flags, string reason)
    {
        (int code, string said) = await EndAsync(StartServer(["-DD", .. flags.Split(' ')]));

        Assert.Equal(255, code);
        Assert.Contains(reason, said);
    }

    [Fact]
    public async Task An_unknown_user_stops_the_start() =>
        Assert.Equal((255, "error: there is no user `no such`\n"), await EndAsync(StartServer("-DD", "-u", "no such")));

    [Fact]
    public async Task Kamcmd_reads_and_changes_a_running_server()
    {
        const string Kamcmd = "/usr/sbin/kamcmd";
        Assert.SkipUnless(File.Exists(Kamcmd), "kamcmd is not installed.");
        await ListeningAsync("-DD", "-E");

        async Task<string> AskAsync(params string[] words) =>
            (await EndAsync(Start(Kamcmd, ["-s", $"unix:{_folder["kamailio_ctl"]}", .. words]))).Said;

        Assert.Equal("", await AskAsync("cfg.seti", "trunk", "limit", "70000"));
        Assert.Equal("{\n\tlimit: 70000\n}\n", await AskAsync("cfg.get", "trunk"));
        Assert.Equal("{\n\tDomains: {\n\t}\n}\n", await AskAsync("ul.dump"));
        Assert.Equal("error: 500 - command nope not found\n", await AskAsync("nope"));
    }

    [Fact]
    public async Task A_server_outlives_an_exception_on_a_thread_of_a_plug_in()
    {
        string plugIns = typeof(ProcessTests).Assembly
            .GetCustomAttributes<AssemblyMetadataAttribute>().Single(data => data.Key == "PlugIns").Value;
        _config = "loadmodule \"Dependent.dll\"\n" + Config.Replace("{ sl", "{ throw_on_a_thread(); sl");
        string relative = Path.GetRelativePath(_folder.Root, plugIns);
        Process server = await ListeningAsync("-DD", "-E", "-w", "/", "-L", relative);

        Assert.StartsWith("SIP/2.0 200 OK", await PingAsync());
        Assert.Equal(0, Posix.Signal(server.Id, Terminate));

        (int code, string said) = await EndAsync(server);
        Assert.Equal(0, code);
        Assert.Contains("outside any call: IOException: stray (at DependentModule.cs:", said);
    }

    private static IPEndPoint FreeAddress()
    {
        using var probe = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        return (IPEndPoint)probe.Client.LocalEndPoint;
    }

    private Process StartServer(params string[] flags)
    {
        _folder.Write("main.cfg", _config);
        string program = Path.Combine(AppContext.BaseDirectory, "tandem");
        return Start(program, ["-f", "main.cfg", "-Y", ".", "-n", "1", "-l", $"udp:{_address}", .. flags]);
    }

    private Process Start(string program, string[] arguments)
    {
        _started.Add(Process.Start(new ProcessStartInfo(program, arguments)
        {
            WorkingDirectory = _folder.Root,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        }));
        return _started[^1];
    }

    private async Task<Process> ListeningAsync(params string[] flags)
    {
        Process server = StartServer(flags);
        Assert.Equal("Listening on ", await server.StandardOutput.ReadLineAsync(_limit.Token));
        return server;
    }

    private async Task<(int Code, string Said)> EndAsync(Process process)
    {
        string[] said = await Task.WhenAll(
            process.StandardOutput.ReadToEndAsync(_limit.Token), process.StandardError.ReadToEndAsync(_limit.Token));
        await process.WaitForExitAsync(_limit.Token);
        return (process.ExitCode, string.Concat(said));
    }

    private async Task<string> PingAsync()
    {
        using var phone = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        string request = $"""
            OPTIONS sip:{_address} SIP/2.0
            Via: SIP/2.0/UDP {phone.Client.LocalEndPoint};branch=z9hG4bK-1
            From: <sip:alice@example.test>;tag=f1
            To: <sip:{_address}>
            Call-ID: call-1
            CSeq: 1 OPTIONS


            """;
        await phone.SendAsync(Encoding.ASCII.GetBytes(request.ReplaceLineEndings("\r\n")), _address, _limit.Token);
        return Encoding.ASCII.GetString((await phone.ReceiveAsync(_limit.Token)).Buffer);
    }
}
