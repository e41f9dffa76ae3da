using System.Text;
using Tandem.Scenarios.Loading;
using Tandem.Scenarios.Options;
using Tandem.Sip.Tests;
using static Tandem.Scenarios.Tests.Sample;

namespace Tandem.Scenarios.Tests;

public sealed class LoadingTests : IDisposable
{
    private const string Accented = """
        <scenario>
        <send><![CDATA[
          MESSAGE sip:a SIP/2.0
          Subject: [field0]/[field1]

          café
        ]]></send>
        </scenario>
        """;

    private readonly Stage _stage = new();

    public static TheoryData<string> BuiltIn => [.. BuiltInScenarios.Names.Where(name => name != "uac_pcap")];

    public void Dispose() => _stage.Dispose();

    [Fact]
    public void A_mistake_shows_its_line_and_what_was_meant()
    {
        Instance instance = _stage.Start("<label id=\"again\"/>\n<nop next=\"agian\"/>", Client);

        Assert.Equal(ExitCode.Failure, instance.Exit);
        Assert.Equal(
            """
            error: next="agian" names no label
             --> s.xml:3:6
              |
            3 | <nop next="agian"/>
              |      ^
              = did you mean again?
            """,
            _stage.Screen.Trim().ReplaceLineEndings("\n"));
    }

    [Theory]
    [InlineData("<recv/>", "needs either request=")]
    [InlineData("<recv response=\"OK\"/>", "must be a status code")]
    [InlineData("<recv response=\"200\" optional=\"yes\"/>", "must be one of true, false, global")]
    [InlineData("<recv response=\"200\" optional=\"true\"/><nop/>", "cannot be optional")]
    [InlineData("<recv response=\"200\">", "<recv> is never closed")]
    [InlineData("<recv response=“200”/>", "straight quotes")]
    [InlineData("<recv response=\"200\"/></recv>", "has nothing to close")]
    [InlineData("<recv response=\"200\" response_txn=\"a\"/>", "no send has it as start_txn")]
    [InlineData("<rcev response=\"200\"/>", "did you mean <recv>?")]
    [InlineData("<send/>", "needs its text between")]
    [InlineData("<send><![CDATA[ A [call_idd] ]]></send>", "did you mean [call_id]?")]
    [InlineData("<send><![CDATA[ A [call_id ]]></send>", "is never closed")]
    [InlineData("<send><![CDATA[ A [cseq + 1] ]]></send>", "cannot have a space before its offset")]
    [InlineData("<send><![CDATA[ A [field0] ]]></send>", "add -inf FILE")]
    [InlineData("<send><![CDATA[ A [cryptokeyparams1audio] ]]></send>", "not sent as SRTP")]
    [InlineData("<sendCmd><![CDATA[ A ]]></sendCmd>", "add -3pcc")]
    [InlineData("<pause milliseconds=\"soon\"/>", "must be a number")]
    [InlineData("<pause distribution=\"normal\" mean=\"5\"/>", "needs the attribute stdev")]
    [InlineData("<pause distribution=\"normal\" mean=\"5\" stdev=\"-1\"/>", "cannot have these parameters")]
    [InlineData("<pause distribution=\"lognormal\" mean=\"10\" stdev=\"10\"/>", "sanity_check")]
    [InlineData("<pause distribution=\"gamma\" k=\"1e999\" theta=\"2\"/>", "cannot have these parameters")]
    [InlineData("<pause distribution=\"negbin\" n=\"2e9\" p=\"0.5\"/>", "cannot have these parameters")]
    [InlineData("<nop chance=\"90\"/>", "must be from 0 to 1")]
    [InlineData("<nop><action><ereg regexp=\"(a\" assign_to=\"a,a\"/></action></nop>", "is no valid pattern")]
    [InlineData("<nop><action><lgo message=\"a\"/></action></nop>", "did you mean <log>?")]
    [InlineData("<nop><action><log mesage=\"a\"/></action></nop>", "is mesage a slip for it?")]
    [InlineData("<nop><action><exec rtp_stream=\"gone.raw\"/></action></nop>", "gone.raw")]
    [InlineData("<nop><action><divide assign_to=\"a\" value=\"0\"/></action></nop>", "divides by zero")]
    [InlineData("<nop test=\"lonely\"/>", "named only once")]
    [InlineData("<init><pause/></init>", "cannot stand in <init>")]
    public void A_mistake_is_refused_with_its_line_before_any_call(string step, string cause)
    {
        Peer peer = _stage.Listen();

        Instance instance = _stage.Start($"{step}\n{SendOptions}", Client);
        _stage.Wait(1);

        Assert.Equal(ExitCode.Failure, instance.Exit);
        Assert.Contains(cause, _stage.Screen);
        Assert.Contains("--> s.xml:2:", _stage.Screen);
        Assert.Empty(peer.Inbox);
    }

    [Fact]
    public void One_load_reports_every_mistake()
    {
        _stage.Start("<recv/>\n<nop/>\n<pause milliseconds=\"x\"/>", Server);

        Assert.Contains("s.xml:2:", _stage.Screen);
        Assert.Contains("s.xml:4:", _stage.Screen);
    }

    [Fact]
    public void A_misspelt_attribute_gets_a_warning_and_the_run_goes_on()
    {
        Instance instance = _stage.Start("<pause miliseconds=\"5\"/>" + SendOptions, $"{Client} -m 1");

        Assert.Equal(ExitCode.Success, _stage.WaitForExit(instance));
        Assert.Matches("(?s)warning: the attribute miliseconds .*s.xml:2:8.*did you mean milliseconds", _stage.Screen);
    }

    [Theory]
    [InlineData("""
        <scenario><nop hide="true"display = 'a'>
        <action><log message="a > b & \"c\" <d>"/></action></nop></scenario>
        """)]
    [InlineData("""
        <?xmlversion="1.0"?><!-- a -- b --><scenario><nop, hide="true">
        <action><log message="a > b & &quot;c&#34; &lt;d>" message="x"/></action></nop>
        """)]
    [InlineData("""
        <scenario><nop><action><log message='a > b & "c" <d>'/></action>
        <action><log message="x"/></action></nop></scenario> <text
        """)]
    [InlineData("""<scenario><nop><action><log message='a > b & "c" <d>'/></action></nop><!-- open -></scenario>""")]
    public void What_is_not_XML_loads(string text)
    {
        _stage.Write("s.xml", text);

        Instance instance = _stage.Start($"-sf s.xml {Client} -m 1 -trace_logs");

        Assert.Equal(ExitCode.Success, _stage.WaitForExit(instance));
        Assert.Equal("a > b & \"c\" <d>\n", _stage.Log(instance));
    }

    [Theory]
    [InlineData("utf-8", false, "\n")]
    [InlineData("utf-8", true, "\r\n")]
    [InlineData("utf-8", false, "\r")]
    [InlineData("iso-8859-1", false, "\r\n")]
    [InlineData("utf-16", true, "\r\n")]
    [InlineData("utf-16BE", true, "\n")]
    public void Files_read_the_same_in_any_encoding_and_with_any_line_ends(string name, bool hasMark, string lineEnd)
    {
        var encoding = Encoding.GetEncoding(name);
        byte[] Encode(string text) =>
            [.. hasMark ? encoding.Preamble : [], .. encoding.GetBytes(text.Replace("\n", lineEnd))];
        _stage.Write("s.xml", Encode(Accented));
        _stage.Write("users.csv", Encode("SEQUENTIAL\n# a remark\n\nZoë;last\n\n"));
        Peer peer = _stage.Listen();

        _stage.WaitForExit(_stage.Start($"-sf s.xml {Client} -m 1 -inf users.csv"));

        Encoding onTheWire = name == "iso-8859-1" ? encoding : Encoding.UTF8;
        Assert.Equal(
            onTheWire.GetBytes("MESSAGE sip:a SIP/2.0\r\nSubject: Zoë/last\r\n\r\ncafé\r\n"),
            Assert.Single(peer.Inbox).Data);
    }

    [Fact]
    public void No_entity_is_ever_read()
    {
        _stage.Write("secret.txt", "<nop><action><log message=\"leaked\"/></action></nop>");
        _stage.Write("s.xml", $"""
            <!DOCTYPE scenario SYSTEM "gone.dtd" [
              <!ENTITY secret SYSTEM "{_stage.PathOf("secret.txt")}"> <!ENTITY word "leaked"> ]>
            <scenario> &secret; {Nop("<log message=\"&secret; &word;\"/>")}</scenario>
            """);

        Instance instance = _stage.Start($"-sf s.xml {Client} -m 1 -trace_logs");
        _stage.WaitForExit(instance);

        Assert.Equal("&secret; &word;\n", _stage.Log(instance));
        Assert.Contains("an entity is not read", _stage.Screen);
    }

    [Theory]
    [InlineData("ann;bob", "users.csv:1: the first line must say SEQUENTIAL, RANDOM or USER")]
    [InlineData("", "users.csv:1: the first line must say")]
    [InlineData("RANDOM\n# nobody", "users.csv has no line of values")]
    [InlineData("SEQUENTIAL,PRINTF=many\nu%d", "users.csv:1: PRINTF needs a number")]
    [InlineData("SEQUENTIAL,PRINTF=5\nu%d\nu%s", "users.csv:3: a PRINTF file knows only %d")]
    public void A_bad_injection_file_is_refused_with_the_place(string text, string error)
    {
        _stage.Write("users.csv", text);

        Assert.Equal(ExitCode.Failure, _stage.Start(SendOptions, $"{Client} -users 2 -inf users.csv").Exit);
        Assert.Contains(error, _stage.Screen);
    }

    [Theory]
    [InlineData("ann,1001", 1)]
    [InlineData("ann\t1001", 1)]
    [InlineData("ann\nbob;1002", 0)]
    [InlineData("ann;", 0)]
    public void A_field_that_no_line_has_gets_one_warning(string lines, int warnings)
    {
        _stage.Write("users.csv", $"SEQUENTIAL\n{lines}");
        string log = Nop("<log message=\"[field0] [field1] [field1]\"/>");

        Instance instance = _stage.Start(log + SendOptions, $"{Client} -inf users.csv");

        Assert.Equal(warnings, instance.Run!.Plan.Main.Source.Warnings.Count);
        Assert.Equal(warnings > 0, _stage.Screen.Contains("[field1] is empty, since no line of users.csv has"));
    }

    [Fact]
    public void A_stray_quote_gets_one_warning()
    {
        Instance instance = _stage.Start("<nop display=\"a\"b c\" d\"/>" + SendOptions, Client);

        Assert.Contains("'b' has no value", Assert.Single(instance.Run!.Plan.Main.Source.Warnings));
    }

    [Theory]
    [InlineData("-trace_mgs", "did you mean -trace_msg?")]
    [InlineData("-r", "-r lacks a value")]
    [InlineData("-r fast", "-r takes a number")]
    [InlineData("-d 5w", "-d takes a time")]
    [InlineData("-p 70000", "-p takes a whole number from 0 to 65535")]
    [InlineData("-t s1", "-t s1 is not supported")]
    [InlineData("-plugin x.so", "-plugin is not supported")]
    [InlineData("-default_behaviors all,-by", "not 'by'")]
    [InlineData("-sn uax", "there are 3pcc-A")]
    [InlineData("127.0.0.2", "there are two remote hosts")]
    public void A_bad_flag_is_refused_by_name(string flags, string error)
    {
        Assert.Equal(ExitCode.Failure, _stage.Start($"127.0.0.1 {flags}").Exit);
        Assert.Contains(error, _stage.Screen);
    }

    [Theory]
    [MemberData(nameof(BuiltIn))]
    public void What_sd_prints_loads_without_a_warning(string name)
    {
        _stage.Write("s.xml", BuiltInScenarios.TextOf(name));

        Instance instance = _stage.Start($"-sf s.xml {Client} -3pcc 127.0.0.1:9000");

        Assert.Empty(instance.Run!.Plan.Main.Source.Warnings);
    }

    [Theory]
    [InlineData("normal", "mean", "stdev")]
    [InlineData("lognormal", "mean", "stdev")]
    [InlineData("exponential", "mean", "unused")]
    [InlineData("weibull", "k", "lambda")]
    [InlineData("pareto", "k", "x_m")]
    [InlineData("gamma", "k", "theta")]
    [InlineData("negbin", "n", "p")]
    public void A_distribution_is_refused_or_can_be_drawn_from(string name, string first, string second)
    {
        string[] numbers = "-inf -1 0 1e-320 1e-12 0.5 0.999999999 1 1e9 1e18 1e308 inf NaN".Split();
        var host = new RunHost(_stage.Folder, 1, 1, _ => false);
        var random = new Random(1);
        int draws = 0;
        foreach (string pair in from a in numbers from b in numbers select $"{first}=\"{a}\" {second}=\"{b}\"")
        {
            string pause = $"<pause sanity_check=\"false\" distribution=\"{name}\" {pair}/>";
            File.Delete(host.PathOf("s.xml"));
            _stage.Write("s.xml", $"<scenario>{Answers}{pause}</scenario>");
            try
            {
                var step = (Steps.PauseStep)new RunPlan(CommandLine.Parse(["-sf", "s.xml"]), host).Main.Steps[^1];
                for (int turn = 0; turn < 20; turn++, draws++)
                {
                    step.Length.Draw(random);
                }
            }
            catch (ScenarioException refusal)
            {
                Assert.Contains("cannot have these parameters", refusal.Message);
            }
        }

        Assert.True(draws > 0);
    }

    // At this size a search of all names for each mistake would take minutes.
    [Theory]
    [InlineData("<nop test=\"name%\"/>", "named only once")]
    [InlineData("<label id=\"name%\"/><nop next=\"nome%\"/>", "names no label")]
    public void The_load_ends_at_the_last_mistake_that_is_shown(string step, string cause)
    {
        _stage.Start(string.Join('\n', Enumerable.Range(0, 20_000).Select(n => step.Replace("%", $"{n}"))), Client);

        Assert.Equal(20, _stage.Screen.Split('\n').Count(line => line.Contains(cause)));
    }

    [Fact]
    public void Each_of_many_shared_variables_has_one_slot()
    {
        string names = string.Join(',', Enumerable.Range(0, 200_000).Select(number => $"v{number}"));

        Instance instance = _stage.Start($"<Global variables=\"{names},v1\"/><User variables=\"u\"/>{Answers}", Server);

        Assert.Equal(200_000, instance.Run!.Plan.Globals.Length);
        Assert.Equal(0, instance.Run.Plan.Shared.ByName["u"].Slot);
    }

    [Fact]
    public void A_damaged_scenario_loads_or_is_refused_and_never_throws()
    {
        string text = BuiltInScenarios.TextOf("branchc") + BuiltInScenarios.TextOf("regexp");
        string[] scraps = ["<", ">", "\"", "[", "]", "&#", "]]>", "<!--", "\\", "=", "/", "\n", "$", " ", ""];
        Seeded.ForAll(Damaged(text, scraps), damaged =>
        {
            _stage.Write("s.xml", damaged);
            Exception? error = Record.Exception(() => new RunPlan(
                CommandLine.Parse(["-sf", "s.xml"]), new RunHost(_stage.Folder, 1, 1, _ => false)));
            Assert.True(error is null or ScenarioException, $"{error}");
        });
    }
}
