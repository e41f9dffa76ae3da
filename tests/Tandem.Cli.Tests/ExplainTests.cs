using System.Text;
using System.Text.Json;

namespace Tandem.Cli.Tests;

public sealed class ExplainTests : IDisposable
{
    private const string Invite = """
        INVITE sip:004930123@192.0.2.1 SIP/2.0
        Via: SIP/2.0/UDP 127.0.3.1:5090;branch=z9hG4bK1
        From: <sip:alice@example.test>;tag=a
        To: <sip:004930123@example.test>
        Call-ID: c
        CSeq: 1 INVITE
        Contact: <sip:alice@127.0.3.1:5090>
        Max-Forwards: 70
        """;

    private const string Modules = """
        listen=192.0.2.1:5060
        loadmodule "tm"
        loadmodule "sl"
        loadmodule "pv"
        loadmodule "usrloc"
        loadmodule "registrar"

        """;

    private readonly Folder _folder = new();

    [Fact]
    public void A_call_that_fails_over_on_the_trunk_edge_fits_on_one_screen()
    {
        string story = OnTrunkEdge("503,200").Output;

        Assert.Contains("peers row ivr (class media) admits 127.0.3.1", story);
        Assert.Contains("Request-URI is now sip:+4930123@192.0.2.1", story);
        Assert.EndsWith(
            """
            Branch 1: sip:+4930123@127.0.1.100:5070 at udp:127.0.1.100:5070: 503 Service Unavailable after 0 ms
            Branch 2: sip:+4930123@127.0.1.101:5070 at udp:127.0.1.101:5070: 200 OK after 0 ms
            The INVITE was answered 200 OK after 0 ms.

            """,
            story);
        Assert.InRange(story.Split('\n').Length, 1, 50);
        Assert.InRange(story.Split('\n').Max(line => line.Length), 1, 120);
    }

    [Fact]
    public void A_branch_can_be_left_to_time_out_and_answers_that_are_left_over_are_named()
    {
        (int code, string story, string remarks) = OnTrunkEdge("timeout,486,200");

        Assert.Equal(0, code);
        Assert.Contains("at udp:127.0.1.100:5070: no answer\n", story);
        Assert.Contains("The INVITE was answered 486 Busy Here after 2.0 s.", story);
        Assert.Equal("note: there was no branch for the last 1 of --answer\n", remarks);
    }

    [Fact]
    public void Earlier_files_make_the_state_that_the_last_meets()
    {
        string register = _folder.Write(
            "register.txt", Invite.Replace("INVITE", "REGISTER").Replace("Call-ID: c", "Call-ID: r"));

        string story = Explain(
            """if (method == "REGISTER") { save("location"); } else { lookup("location"); t_relay(); }""",
            register,
            _folder.Write("invite.txt", Invite)).Output;

        Assert.StartsWith("Call c\n", story);
        Assert.Contains("Branch 1: sip:alice@127.0.3.1:5090 at udp:127.0.3.1:5090: no answer", story);
    }

    [Fact]
    public void A_request_and_its_branch_can_go_over_tcp()
    {
        string story = Explain(
            """$ru = "sip:192.0.2.9;transport=tcp"; $var(p) = $proto; t_relay();""",
            _folder.Write("invite.txt", Invite),
            "--from", "tcp:192.0.2.7:4000", "--answer", "200").Output;

        Assert.Contains("from tcp:192.0.2.7:4000\n", story);
        Assert.Contains("$proto=\"tcp\"", story);
        Assert.Contains("at tcp:192.0.2.9:5060: 200 OK after 0 ms\nThe INVITE was answered 200 OK", story);
    }

    [Fact]
    public void A_name_is_not_looked_up_and_the_stand_in_is_named()
    {
        const string Route = """$du = "sip:gw.example.test:5080"; t_relay();""";
        string invite = _folder.Write("invite.txt", Invite);

        Assert.Equal(
            "note: 198.51.100.1 stands in for gw.example.test; --host gives its address\n", Explain(Route, invite).Errors);
        Assert.Contains("to udp:192.0.2.8:5080", Explain(Route, invite, "--host", "gw.example.test=192.0.2.8").Output);
    }

    [Fact]
    public void The_json_has_the_lines_and_the_branches()
    {
        string json = Explain(
            """$rd = "192.0.2.9"; t_relay();""", _folder.Write("invite.txt", Invite), "--json", "--answer", "486").Output;

        var story = JsonElement.Parse(json);
        Assert.Equal(7, story.GetProperty("events")[1].GetProperty("lines")[0].GetProperty("line").GetInt32());
        Assert.Equal(486, story.GetProperty("branches")[0].GetProperty("status").GetInt32());
    }

    [Theory]
    [InlineData("--answer 180", "error: `180` is no final answer\n  = give a code from 200 to 699, or `timeout`")]
    [InlineData("--from pbx", "error: `pbx` is no IP address\n  = --from udp:192.0.2.1:5060")]
    [InlineData("--host gw", "error: `gw` is no name with an address\n  = --host gw.example.com=192.0.2.1")]
    [InlineData("--ful", "error: there is no flag `--ful`\n  = `tandem explain -h` shows how to use it")]
    [InlineData("none.txt", "error: there is no file none.txt")]
    [InlineData(
        "--to 192.0.2.2",
        "error: the config has no UDP socket at 192.0.2.2:5060\n"
        + "  = it listens on udp:192.0.2.1:5060, tcp:192.0.2.1:5060; name one with --to")]
    public void A_wrong_command_line_says_what_to_fix(string words, string error)
    {
        var outcome = Explain("exit;", [_folder.Write("invite.txt", Invite), .. words.Split(' ')]);

        Assert.Equal((2, "", error + "\n"), outcome);
    }

    public void Dispose() => _folder.Dispose();

    private static (int Code, string Output, string Errors) Tandem(params string[] arguments)
    {
        using var output = new MemoryStream();
        using var errors = new MemoryStream();
        using var terminal = new Terminal(Stream.Null, output, errors);
        int code = TandemCommand.Run(arguments, terminal);
        return (code, Encoding.UTF8.GetString(output.ToArray()), Encoding.UTF8.GetString(errors.ToArray()));
    }

    private (int Code, string Output, string Errors) Explain(string route, params string[] more) =>
        Tandem(["explain", "-f", _folder.Write("kamailio.cfg", $"{Modules}request_route {{ {route} }}"), .. more]);

    private (int Code, string Output, string Errors) OnTrunkEdge(string answers)
    {
        string url = $"sqlite:///{_folder["peers.db"]}";
        Tandem("db", "init", url);
        Tandem("db", "import", url, "peers", Path.Combine(TrunkEdgeTests.Example, "peers.csv"));
        return Tandem(
            "explain",
            _folder.Write("invite.txt", Invite),
            "-f", Path.Combine(TrunkEdgeTests.Example, "edge.cfg"),
            "-A", $"DB_URL=\"{url}\"",
            "--answer", answers);
    }
}
