using System.Text.Json.Nodes;
using System.Xml.Linq;
using Tandem.Scenarios.Running;
using static Tandem.Scenarios.Tests.Sample;

namespace Tandem.Scenarios.Tests;

public sealed class ReportTests : IDisposable
{
    private readonly Stage _stage = new();

    public void Dispose() => _stage.Dispose();

    [Fact]
    public void A_failed_call_shows_its_line_what_was_expected_and_its_ladder()
    {
        Peer peer = _stage.Listen();
        string steps = "<recv response=\"100\" optional=\"true\"/>\n<recv response=\"200\"/>\n";
        Instance instance = _stage.Start(
            SendOptions.Replace("<send>", "<send retrans=\"500\">") + "\n" + steps, $"{Client} -m 1");
        _stage.Wait(0.7);

        peer.Inbox.Peek().Answer(ByteText.BytesOf(
            "SIP/2.0 503 Away\e[2J\r\nTo: <sip:a>\r\nCall-ID: 1-70001@127.0.0.1\r\nCSeq: 1 OPTIONS\r\n\r\n"));
        _stage.WaitForExit(instance);

        Assert.Equal(
            """
            call 1 (1-70001@127.0.0.1) failed: an unexpected message came
              --> s.xml:11:1
               |
            11 | <recv response="200"/>
               | ^
              expected: 100 (optional) or 200
              came:     SIP/2.0 503 Away\x1b[2J, for OPTIONS

                 0 ms  ----> OPTIONS
               500 ms  ----> OPTIONS (again)
               600 ms  <---- 503 Away\x1b[2J
               600 ms  ----> BYE

            """,
            Assert.Single(instance.Run!.Journal.Notices));
    }

    [Fact]
    public void The_reports_give_percentiles_over_all_workers()
    {
        _stage.Write("delays.csv", "SEQUENTIAL,PRINTF=100,PRINTFOFFSET=1\n%d\n");
        string wait = Nop("<assignstr assign_to=\"ms\" value=\"[field0]\"/>") + "<pause variable=\"ms\"/>";
        _stage.Start($"<recv request=\"OPTIONS\"/>{wait}{SendOk}", $"{Server} -inf delays.csv", "server.xml");

        _stage.WaitForExit(
            _stage.Start(Asks, $"{Client} -m 100 -r 100 --workers 3 --json out/r.json --junit out/r.xml"));

        JsonNode timer = JsonNode.Parse(_stage.Read("out/r.json")!)!["response_time_ms"]!["1"]!;
        double Figure(string name) => Math.Round(timer[name]!.GetValue<double>());
        Assert.Equal(
            [100, 50, 90, 99, 100], [Figure("count"), Figure("p50"), Figure("p90"), Figure("p99"), Figure("max")]);
        Assert.Matches("response_time_ms.1.p99\" value=\"99", _stage.Read("out/r.xml"));
    }

    [Fact]
    public void Any_text_from_a_peer_leaves_the_reports_well_formed_and_the_screen_short()
    {
        Instance instance = _stage.Start("<recv request=\"INVITE\"/>", $"{Server} -m 1200 --json r.json --junit r.xml");

        Enumerable.Range(0, 1200).ToList().ForEach(number => _stage.Inject(Request($"<&\"]]>\0\x01\xff{number}")));
        _stage.WaitForExit(instance);

        XElement suite = XDocument.Load(_stage.PathOf("r.xml")).Root!.Element("testsuite")!;
        Assert.Equal(1001, (int)suite.Attribute("failures")!);
        Assert.Equal("200 more calls failed", (string?)suite.Descendants("failure").Last().Attribute("message"));
        Assert.Equal(1200, (int)JsonNode.Parse(File.ReadAllText(_stage.PathOf("r.json")))!["calls"]!["failed"]!);
        Assert.Equal(11, instance.Run!.Journal.Notices.Count);
    }

    [Theory]
    [InlineData("<recv/>", "needs either request")]
    [InlineData("<nop><action><error message=\"gave up\"/></action></nop>", "gave up")]
    public void An_error_is_in_the_reports_too(string steps, string error)
    {
        _stage.WaitForExit(_stage.Start(steps, $"{Client} --json r.json --junit r.xml"));

        Assert.Contains(error, XDocument.Load(_stage.PathOf("r.xml")).Descendants("error").Single().Value);
        Assert.Contains(error, (string?)JsonNode.Parse(_stage.Read("r.json")!)!["error"]);
    }

    [Theory]
    [InlineData("--json s.xml/r.json")]
    [InlineData("-trace_msg -message_file gone/m.log")]
    public void A_file_that_cannot_be_written_stops_the_start(string flags)
    {
        Assert.Equal(ExitCode.Fatal, _stage.Start(SendOptions, $"{Client} {flags}").Exit);
        Assert.Contains("cannot write", _stage.Screen);
    }

    [Fact]
    public void Each_row_of_statistics_has_its_period_and_the_total()
    {
        Instance instance = _stage.Start(
            "<pause milliseconds=\"30\" counter=\"c\"/>", $"{Client} -m 25 -fd 1 -trace_stat -stf s.csv");

        _stage.WaitForExit(instance);

        string[][] rows = [.. _stage.Read("s.csv")!.TrimEnd().Split('\n').Select(row => row.Split(';'))];
        string Column(string name) => string.Join(' ', rows.Skip(1).Select(row => row[Array.IndexOf(rows[0], name)]));
        Assert.Equal("0 9 10 6 0", Column("SuccessfulCall(P)"));
        Assert.Equal("0 9 19 25 25", Column("SuccessfulCall(C)"));
        Assert.EndsWith("00:00:00:030000", Column("CallLength(C)"));
    }

    [Fact]
    public void A_full_log_makes_way_and_the_latest_are_kept()
    {
        string log = Nop("<log message=\"call [call_number]\"/>");
        Instance instance = _stage.Start(log, $"{Client} -m 9 -trace_logs -ringbuffer_size 10 -ringbuffer_files 2");

        _stage.WaitForExit(instance);

        IEnumerable<string> kept = Directory.GetFiles(_stage.Folder, "*logs*").Select(File.ReadAllText).Order();
        Assert.Equal(["call 5\ncall 6\n", "call 7\ncall 8\n", "call 9\n"], kept);
    }

    [Fact]
    public void A_log_can_be_turned_on_and_off_while_the_run_goes_on()
    {
        Instance instance = _stage.Start(Nop("<log message=\"[call_number]\"/>"), Client);

        foreach (string command in (string[])["ctrace logs on", "ctrace logs off", "ctrace logs on"])
        {
            _stage.Control(command);
            _stage.Wait(0.2);
        }

        Assert.Equal("1\n2\n5\n6\n", _stage.Log(instance));
    }

    [Fact]
    public void Each_key_shows_its_screen_and_USR2_writes_them()
    {
        _stage.Start($"-sn uas {Server}");
        Instance instance = _stage.Start($"-sn uac {Client} -cp 9000");
        _stage.Wait(1.05);
        string After(string key)
        {
            _stage.Inject(key, "127.0.0.1:9000");
            return string.Join('\n', instance.Run!.Screens.Live());
        }

        Assert.Matches(@"INVITE ---------->\s+10 ", After("1"));
        Assert.Matches(@"Successful call +\| +0 +\| +10", After("2"));
        Assert.Matches(@" 0 ms <= n < +10 ms : +10", After("3"));
        Assert.Contains("no global variable", After("4"));
        instance.Run!.OnSignal(Signal.Usr2);
        _stage.Wait(0);
        Assert.Matches("(?s)Scenario Screen.*Statistics Screen.*Repartition Screen", _stage.Log(instance, "screen"));
    }
}
