using System.Text;
using System.Text.RegularExpressions;
using CsCheck;
using Tandem.Sip.Tests;

namespace Tandem.Modules.Tests.Editing;

/// <summary>Sends oddly written messages through a whole server.</summary>
public sealed class EditingPropertyTests
{
    private const string Modules = """
        loadmodule "tm"
        loadmodule "sl"
        loadmodule "rr"
        loadmodule "pv"
        loadmodule "maxfwd"
        loadmodule "textops"
        loadmodule "textopsx"

        """;

    private const string Reads = """
        $var(x) = $fu + $fn + $tU + $hdr(Subject) + $(hfl(Contact)[-1]) + $rb + @hf_value.x_hop.uri;
        search("lunch");
        hf_value_exists("Supported", "path");
        remove_hf("X-Absent");
        exclude_hf_value("Supported", "absent");
        remove_hf_value("Contact[*].absent");
        hf_iterator_start("i");
        while (hf_iterator_next("i")) { $var(x) = $hfitbody(i); }
        """;

    private static readonly Endpoint Caller = Endpoint.Parse("127.0.0.2:5062");
    private static readonly Endpoint Callee = Endpoint.Parse("127.0.0.3:5070");
    private static readonly Endpoint Proxy = Endpoint.Parse("127.0.0.1:5060");

    [Theory]
    [InlineData("forward();")]
    [InlineData("t_relay();")]
    [InlineData("msg_apply_changes(); msg_set_buffer(\"$mb\"); forward();")]
    public void A_message_that_the_script_only_reads_leaves_byte_for_byte_below_the_proxys_via(string relay)
    {
        string config = $"{Modules}request_route {{ {Reads} {relay} }}";
        using MemoryServer server = MemoryServer.Start(config, ModuleCatalog.Parts());
        OddMessages.Requests.ForAll(
            request =>
            {
                string sent = Assert.Single(Exchange(server, Caller, request));
                Assert.Equal(request, Regex.Replace(sent, @"(?<=\A.*\n)Via: SIP/2.0/UDP 127.0.0.1;.*\n", ""));

                string reply = ReplyTo(sent, "200 OK");
                Assert.Equal(ReplyTo(request, "200 OK"), Assert.Single(Exchange(server, Callee, reply)));
                server.Advance(TimeSpan.FromSeconds(6));
            },
            count: 300);
    }

    [Fact]
    public void Any_script_of_edits_sends_well_formed_messages_with_a_true_content_length()
    {
        using MemoryServer server = MemoryServer.Start("request_route { exit; }", ModuleCatalog.Parts());
        Gen.Select(RandomScripts.Calls, OddMessages.Requests.Array[3]).ForAll(
            sample =>
            {
                server.Load(Config(sample.Item1));
                foreach (string request in sample.Item2)
                {
                    if (FaultOfCall(server, request) is not null)
                    {
                        Assert.Fail(Shrink(server, sample.Item1, request));
                    }
                }
            },
            count: 300);
    }

    [Fact]
    public void A_message_that_loses_a_header_that_it_needs_harms_no_other_call()
    {
        using MemoryServer server = MemoryServer.Start("request_route { exit; }", ModuleCatalog.Parts());
        Gen<Statement> loss = Gen.Select(
            Gen.OneOf(Routes.Request, Routes.Reply),
            Gen.OneOf("Via", "From", "To", "Call-ID", "CSeq"),
            Gen.OneOf("remove_hf(\"{0}\");", "assign_hf_value(\"{0}\", \"\");", "assign_hf_value(\"{0}\", \"<\");"),
            (route, name, form) => new Statement(route, $"{string.Format(null, form, name)} msg_apply_changes();"));
        Gen.Select(loss, RandomScripts.Calls, OddMessages.Requests).ForAll(
            sample =>
            {
                server.Load(Config([sample.Item1, .. sample.Item2]));
                foreach (string sent in Exchange(server, Caller, sample.Item3))
                {
                    Exchange(server, Callee, ReplyTo(sent, sample.Item2.Length % 2 == 0 ? "486 Busy Here" : "200 OK"));
                }

                Assert.DoesNotContain(Settle(server), entry => entry.Level == LogLevel.Bug);
                server.Load(Config([]));
                Assert.Null(FaultOfCall(server, sample.Item3));
            },
            count: 100);
    }

    /// <summary>Describes a failure by as few statements as still cause one.</summary>
    private static string Shrink(MemoryServer server, Statement[] script, string request)
    {
        string? FaultOf(Statement[] statements)
        {
            server.Load(Config(statements));
            return FaultOfCall(server, request);
        }

        for (int i = script.Length - 1; i >= 0; i--)
        {
            Statement[] fewer = [.. script[..i], .. script[(i + 1)..]];
            script = FaultOf(fewer) is null ? script : fewer;
        }

        return $"{string.Join<Statement>('\n', script)}\non\n{request}\n{FaultOf(script)}";
    }

    private static string Config(Statement[] script)
    {
        string In(Routes route) => string.Concat(script.Where(line => line.Route == route).Select(line => line.Text));

        return $$"""
            {{Modules}}request_route {
                $var(hostile) = $(rU{s.urldecode.param});
                {{In(Routes.Request)}}
                $ru = "sip:bob@127.0.0.3:5070";
                $du = $ru;
                t_on_branch("BRANCH");
                t_on_failure("FAILURE");
                t_on_reply("REPLY");
                t_relay();
            }
            branch_route[BRANCH] { {{In(Routes.Branch)}} ; }
            failure_route[FAILURE] {
                {{In(Routes.Failure)}}
                $ru = "sip:mailbox@127.0.0.3:5070";
                t_on_reply("REPLY");
                t_relay();
            }
            onreply_route[REPLY] { {{In(Routes.Reply)}} ; }
            route[LOOK] { remove_hf_value("Contact"); }
            """;
    }

    // The first branch fails, the second is answered, and the answer goes back.
    private static string? FaultOfCall(MemoryServer server, string request)
    {
        string hostile = request.Replace("sip:bob@", "sip:x%0D%0AInjected%3A%201@", StringComparison.Ordinal);
        Exception? fault = Record.Exception(() =>
        {
            string first = Forwarded(server, Caller, hostile);
            string second = Forwarded(server, Callee, ReplyTo(first, "486 Busy Here"));
            Forwarded(server, Callee, ReplyTo(second, "200 OK"));
        });

        LoggedEntry[] log = Settle(server);
        return fault is null && log.All(entry => entry.Level != LogLevel.Bug)
            ? null
            : string.Join('\n', [fault?.Message, .. log.Select(entry => entry.Text)]);
    }

    /// <summary>Lets every transaction end, and gives the log.</summary>
    private static LoggedEntry[] Settle(MemoryServer server)
    {
        server.Advance(TimeSpan.FromSeconds(70));
        server.TakeSent();
        return server.TakeLog();
    }

    private static string Forwarded(MemoryServer server, Endpoint from, string message)
    {
        string sent = Assert.Single(Exchange(server, from, message));
        Assert.False(WellFormed.Check(sent).Contains("injected"), sent);
        return sent;
    }

    /// <summary>A reply with all the headers and the body of its request, so that it is just as odd.</summary>
    private static string ReplyTo(string request, string status) =>
        $"SIP/2.0 {status}{request[request.IndexOf('\r', StringComparison.Ordinal)..]}";

    private static string[] Exchange(MemoryServer server, Endpoint from, string message)
    {
        server.Inject(from, Proxy, Encoding.Latin1.GetBytes(message));
        return [.. server.TakeSent().Select(datagram => Encoding.Latin1.GetString(datagram.Bytes))];
    }
}
