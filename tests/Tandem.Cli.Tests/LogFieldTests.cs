using System.Net.Sockets;
using System.Text;
using System.Text.Json;
using Tandem.Cli.Logging;
using Tandem.Modules;
using Tandem.Modules.Core;
using Tandem.Net;
using Tandem.Proxy;
using Tandem.Script.Diagnostics;
using Tandem.Script.Syntax;

namespace Tandem.Cli.Tests;

/// <summary>What a whole server writes about a message, in each form of the log.</summary>
public sealed class LogFieldTests
{
    private const string Script = """
        loadmodule "xlog.so"
        loadmodule "pv.so"
        request_route { route(SAY); }
        route[SAY] {
            xlog("hello\n");
        }

        """;

    private const string Fields = """[sip callid="call-1" file="edge.cfg" line="5" route="route[SAY\]"] """;

    [Fact]
    public void A_plain_line_has_fields_only_if_they_are_asked_for()
    {
        string lead = $" 1({Environment.ProcessId}) ";

        Assert.Equal($"{lead}ERROR: <script>: hello\n", Serve("log_stderror=yes", Request("call-1")));
        Assert.Equal(
            $"{lead}{Fields}ERROR: <script>: hello\n", Serve("log_stderror=yes\nlog_fields=yes", Request("call-1")));
    }

    [Theory]
    [InlineData("", Fields)]
    [InlineData("log_fields=no", "")]
    public void Syslog_gets_the_fields_unless_they_are_turned_off(string settings, string fields)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Windows has no Unix datagram sockets.");
        using var folder = new Folder();
        using var daemon = new Socket(AddressFamily.Unix, SocketType.Dgram, ProtocolType.Unspecified);
        daemon.Bind(new UnixDomainSocketEndPoint(folder["log"]));

        string fallback = Serve($"log_facility=LOG_LOCAL0\n{settings}", Request("call-1"), folder["log"]);

        byte[] datagram = new byte[1024];
        string entry = Encoding.UTF8.GetString(datagram, 0, daemon.Receive(datagram));
        Assert.Equal("", fallback);
        Assert.StartsWith("<131>", entry);
        Assert.EndsWith($" tandem[{Environment.ProcessId}]: {fields}ERROR: <script>: hello", entry);
    }

    [Fact]
    public void A_JSON_entry_has_the_fields_as_members()
    {
        JsonElement entry = JsonElement.Parse(Serve(Json(""), Request("call-1")));

        Assert.Equal(
            ["call-1", "edge.cfg", "5", "route[SAY]"],
            "callid file line route".Split(' ').Select(key => entry.GetProperty(key).ToString()));
    }

    [Fact]
    public void A_CEE_entry_has_them_too()
    {
        JsonElement entry = JsonElement.Parse(Serve(Json("U"), Request("call-1")));

        Assert.Equal("""{"name":"edge.cfg","line":5}""", entry.GetProperty("file").GetRawText());
        Assert.Equal("call-1", entry.GetProperty("callid").GetString());
    }

    [Fact]
    public void A_member_that_the_prefix_gives_is_not_repeated()
    {
        string line = Serve(Json("p") + """log_prefix=", \"callid\": \"<$ci>\"" """, Request("call-1"));

        JsonProperty member = Assert.Single(JsonElement.Parse(line).EnumerateObject(), one => one.Name == "callid");
        Assert.Equal("<call-1>", member.Value.GetString());
    }

    [Fact]
    public void A_complaint_about_a_malformed_message_names_its_call()
    {
        JsonElement entry = JsonElement.Parse(Serve(Json(""), Request("call-1").Replace("CSeq", "X")));

        Assert.StartsWith("dropped a message", entry.GetProperty("message").GetString());
        Assert.Equal("call-1", entry.GetProperty("callid").GetString());
        Assert.False(entry.TryGetProperty("line", out _));
    }

    [Fact]
    public void A_route_without_a_message_names_no_call()
    {
        string line = Serve(Json("") + """event_route[core:worker-one-init] { route(SAY); }""", message: "");

        Assert.False(JsonElement.Parse(line).TryGetProperty("callid", out _));
        Assert.Equal(5, JsonElement.Parse(line).GetProperty("line").GetInt32());
    }

    [Fact]
    public void A_call_id_cannot_forge_a_field_or_a_line_or_fill_the_log()
    {
        string line = Serve("log_stderror=yes\nlog_fields=yes", Request("a\" line=\"1\"]\r\n \e" + new string('x', 999)));

        Assert.Contains("""callid="a\" line=\"1\"\]\x0d\x0a \x1b""" + new string('x', 240) + "\" file=", line);
    }

    private static string Json(string letters) =>
        $"log_stderror=yes\nlog_engine_type=\"json\"\nlog_engine_data=\"{letters}\"\n";

    private static string Request(string callId) =>
        "OPTIONS sip:a@b SIP/2.0\r\nVia: SIP/2.0/UDP 127.0.0.2;branch=z9hG4bK1\r\nFrom: <sip:f@b>;tag=1\r\n"
        + $"To: <sip:a@b>\r\nCall-ID: {callId}\r\nCSeq: 1 OPTIONS\r\n\r\n";

    /// <returns>What was written to standard error.</returns>
    private static string Serve(string settings, string message, string syslog = "")
    {
        using var written = new MemoryStream();
        using (var log = new ProcessLog(written) { SyslogPath = syslog })
        {
            var network = new MemoryNetwork();
            var options = new ServerOptions { Workers = 1, Listen = ["udp:127.0.0.1:5060"] };
            var server = new Server(network, ModuleCatalog.Parts(), options, log.Write);
            var reading = new ReadOptions { ReadFile = _ => Encoding.UTF8.GetBytes(Script + settings + "\n") };
            RoutingProgram program = server.Compile("edge.cfg", reading, new DiagnosticBag())!;
            ProcessSettings process = program.Scope.Modules.Require<ProcessSettings>();
            log.Configure(LogFormat.For(process), process);
            server.Start(program);
            network.RunUntilIdle();
            network.Inject(
                Endpoint.Parse("127.0.0.2:5060"), Endpoint.Parse("127.0.0.1:5060"), Encoding.UTF8.GetBytes(message));
            network.RunUntilIdle();
            server.Stop();
        }

        return Encoding.UTF8.GetString(written.ToArray());
    }
}
