using System.Text;
using Tandem.Modules.Tests.Player;
using Tandem.Script.Diagnostics;
using Tandem.Script.Syntax;

namespace Tandem.Modules.Tests.Calls;

/// <summary>Calls every function in each kind of route, with seeded arguments and a hostile message.</summary>
public sealed class HostileArgumentTests
{
    private const int CallsOfEach = 16;
    private const int Tries = 30;
    private const string Caller = "127.0.0.2:5060";
    private const string Callee = "127.0.0.3:5060";

    // These reach files, take their argument as a whole message, or log as an exception does.
    private static readonly string[] Exempt =
        ["file_write", "file_read", "send_data", "sendx", "msg_set_buffer", "hlog", "sip_trace_msg", "xbug"];

    // What a module needs in order to load, or for any call of it to.
    private static readonly Dictionary<string, string> SetUp = new()
    {
        ["permissions"] = $"""
            modparam("permissions", "address_file", "{Path.Combine(AppContext.BaseDirectory, "Permissions", "a.list")}")
            modparam("permissions", "peer_tag_avp", "$avp(out)")
            """,
        ["dispatcher"] = $"""
            modparam("dispatcher", "list_file", "{Dispatcher.Balancer.SampleList}")
            modparam("dispatcher", "flags", 2)
            """,
        ["peers"] = $"""
            modparam("peers", "file", "{Path.Combine(AppContext.BaseDirectory, "Peers", "hostile.csv")}")
            """,
        ["async"] = """
            async_workers=1
            modparam("async", "ms_timer", 1)
            """,
        ["cfgutils"] = """modparam("cfgutils", "lock_set_size", 4)""",
        ["mqueue"] = """modparam("mqueue", "mqueue", "name=a;size=2;addmode=2")""",
        ["statistics"] = """modparam("statistics", "variable", "a")""",
        ["timer"] = """modparam("timer", "declare_timer", "a=CALL,1000")""",
        ["avpops"] = """
            loadmodule "db_sqlite"
            modparam("avpops", "db_url", "sqlite://:memory:")
            modparam("avpops", "avp_table", "usr_preferences")
            """,
        ["acc"] = Subscribers.Provider.LastingSetUp("acc"),
        ["alias_db"] = Subscribers.Provider.LastingSetUp("alias_db"),
        ["auth_db"] = Subscribers.Provider.LastingSetUp("auth_db") + """
            loadmodule "auth"
            modparam("auth_db", "version_table", 0)
            """,
        ["domain"] = Subscribers.Provider.LastingSetUp("domain"),
        ["group"] = Subscribers.Provider.LastingSetUp("group") + """modparam("group", "re_table", "re_grp")""",
        ["speeddial"] = Subscribers.Provider.LastingSetUp("speeddial"),
        ["dialog"] = """
            loadmodule "rr"
            modparam("dialog", "profiles_with_value", "a")
            modparam("dialog", "profiles_no_value", "f")
            """,
        ["siptrace"] = """
            modparam("siptrace", "trace_on", 1)
            modparam("siptrace", "trace_to_database", 0)
            modparam("siptrace", "duplicate_uri", "sip:127.0.0.9")
            """,
        ["uac"] = "loadmodule \"rr\"",
        ["lcr"] = Lcr.Carrier.LastingSetUp(),
        ["dialplan"] = Routing.Exchange.LastingSetUp("dialplan") + """modparam("dialplan", "match_dynamic", 1)""",
        ["drouting"] = Routing.Exchange.LastingSetUp("drouting"),
        ["mtree"] = Routing.Exchange.LastingSetUp("mtree") + """modparam("mtree", "db_table", "mtrees")""",
        ["htable"] = """modparam("htable", "htable", "a=>size=4;autoexpire=9;initval=0")""",
        ["xhttp_prom"] = """
            loadmodule "xhttp"
            modparam("xhttp_prom", "prom_counter", "name=a; label=b")
            modparam("xhttp_prom", "prom_histogram", "name=f")
            """,
        ["http_client"] = """modparam("http_client", "httpcon", "a=>http://127.0.0.3")""",
        ["ndb_redis"] = """modparam("ndb_redis", "server", "name=a")""",
        ["sqlops"] = """
            loadmodule "db_sqlite"
            modparam("sqlops", "sqlcon", "a=>sqlite://:memory:")
            modparam("sqlops", "sqlcon", "f=>sqlite://:memory:")
            """,
    };

    private static readonly string[] Places = ["request", "branch", "reply", "failure"];

    private static readonly string[] Attacks =
    [
        "a%0D%0AX-Injected:%201", "sip:a@127.0.0.3%0AX-Injected:%201", "a%0D%0A%0D%0AX-Injected:%201", "%00%FF%22%3C",
        "", "-2147483648", "65536",
    ];

    private static readonly string[] Bodies =
    [
        "Content-Length: 0\n\n",
        "Content-Type: application/sdp\nContent-Length: 10\n\nv=0\nm=a\n",
        "Content-Type: multipart/mixed;boundary=b\nContent-Length: 45\n\n--b\nContent-Type: text/plain\n\na\n--b--\n\n",
        "c: multipart/mixed;boundary=\"\nl: 3\n\n--b",
    ];

    private static readonly string[] Arguments =
    [
        "$var(evil)", "$var(evil)", "\"$var(evil)\"", "\"X-A: $var(evil)\\r\\n\"", "\"/a/$var(evil)/g\"",
        "\"$avp(evil)\"", "\"$evil\"", "\"%$evil\"", "\"evil\"", "$avp(none)", "\"$var(out)\"", "\"$avp(out)\"",
        "\"\"", "0", "1", "-1", "2", "200", "\"a\"", "\"f\"", "\"eq\"", "\"a+\"", "\"Supported\"",
        "\"Supported[-1]\"", "\"Contact[*].x\"", "\"From\"", "\"text/plain\"", "\"sip:a@127.0.0.3\"", "\"127.0.0.3\"",
        "\"$ru\"", "\"$ruri/username\"", "\"$hdr(X-A)\"", "\"eq/$avp(evil)\"", "\"add/i:1\"", "\"location\"",
    ];

    private static readonly string[] Modules =
        [.. ModuleCatalog.Parts().Select(part => part.Module).Distinct().Order(StringComparer.Ordinal)];

    public static TheoryData<string> WithFunctions => [.. Modules.Where(module => FunctionsOf(module).Any())];

    [Theory]
    [MemberData(nameof(WithFunctions))]
    public void No_function_throws_loses_an_origin_or_lets_a_message_start_a_header(string module)
    {
        var random = new Random(int.Parse(Environment.GetEnvironmentVariable("TANDEM_SEED") ?? "1", null));
        using var server = new MemoryServer(ProbeModule.Catalog);
        string[] calls = [.. FunctionsOf(module).SelectMany(function => Loadable(server, module, function, random))];
        server.Load(Config(module, calls));

        List<string> faults = [];
        foreach ((int index, string call) in calls.Index())
        {
            foreach (string place in Places)
            {
                string attack = Attacks[random.Next(Attacks.Length)];
                string request = Request(index, place, attack, Bodies[random.Next(Bodies.Length)]);
                faults.AddRange(Play(server, request).Select(fault => $"{call} in {place} with `{attack}`: {fault}"));
            }
        }

        Assert.NotEmpty(calls);
        Assert.True(faults is [], string.Join('\n', faults.DistinctBy(fault => fault.Split('(')[0])));
    }

    private static IEnumerable<FunctionDeclaration> FunctionsOf(string module) => ModuleCatalog.Parts()
        .Where(part => part.Module == module)
        .SelectMany(part => part.Declare().OfType<FunctionDeclaration>())
        .Where(function => !Exempt.Contains(function.Name));

    /// <summary>Makes up calls, and keeps some of those that the load does not refuse.</summary>
    private static IEnumerable<string> Loadable(
        MemoryServer server, string module, FunctionDeclaration function, Random random)
    {
        string MakeUp(int _)
        {
            int count = random.Next(function.Signature.Least, function.Signature.Names.Length + 1);
            return $"{function.Name}({string.Join(", ", random.GetItems(Arguments, count))})";
        }

        string[] calls = [.. Enumerable.Range(0, Tries).Select(MakeUp).Distinct()];
        var diagnostics = new DiagnosticBag();
        byte[] config = Encoding.UTF8.GetBytes(Config(module, calls));
        server.Server.Compile("main.cfg", new ReadOptions { ReadFile = _ => config }, diagnostics);
        IEnumerable<Diagnostic> errors = diagnostics.Items.Where(item => item.Severity == Severity.Error);
        HashSet<int> refused = [.. errors.Select(error => error.Span.Value.Line)];
        return calls.Where((_, index) => !refused.Contains(index + 2)).Take(CallsOfEach);
    }

    /// <summary>The calls are on lines 2 and on, in a sub-route, where any function may stand.</summary>
    private static string Config(string module, string[] calls)
    {
        string[] loaded = ["tm", "sl", "pv", "usrloc", "xprint", "uac", "player_probe", module];
        return $$"""
            route[CALL] { $var(evil) = $(hdr(X-Evil){s.unescape.user}); $avp(evil) = $var(evil); switch ($hdr(X-Call)) {
            {{string.Join('\n', calls.Select((call, index) => $"case \"{index}\": {call}; break;"))}}
            } probe_outputs("X-Injected"); }
            {{string.Join('\n', loaded.Distinct().Except(["core"]).Select(name => $"loadmodule \"{name}\""))}}
            modparam("uac", "restore_mode", "none")
            {{SetUp.GetValueOrDefault(module)}}
            request_route {
                if ($hdr(X-Place) == "request") { route(CALL); }
                t_on_branch("B"); t_on_reply("R"); t_on_failure("F");
                $du = "sip:{{Callee}}";
                t_relay();
            }
            branch_route[B] { if ($hdr(X-Place) == "branch") { route(CALL); } }
            onreply_route[R] { if ($hdr(X-Place) == "reply") { route(CALL); } }
            failure_route[F] { if ($hdr(X-Place) == "failure") { route(CALL); $ru = "sip:b@{{Callee}}"; t_relay(); } }
            """;
    }

    private static string Request(int index, string place, string attack, string body) => $"""
        MESSAGE sip:aa@example.com;a=1 SIP/2.0
        Via: SIP/2.0/UDP {Caller};branch=z9hG4bK{index}{place};a
        From: "a" <sip:a@example.com>;tag=a
        To: <sip:b@example.com>
        Call-ID: {index}{place}
        CSeq: 1 MESSAGE
        Contact: <sip:a@127.0.0.2>;x=a, <sip:b@127.0.0.2>
        Supported: a,
         b
        X-Call: {index}
        X-Place: {place}
        X-Evil: {attack}
        {body}
        """;

    /// <summary>Sends the request, refuses what is relayed of it, and gives what went wrong.</summary>
    private static IEnumerable<string> Play(MemoryServer server, string request)
    {
        server.Send(Caller, request);
        List<SentDatagram> sent = [.. server.TakeSent()];
        if (sent.Find(datagram => datagram.FirstLine.StartsWith("MESSAGE ", StringComparison.Ordinal)) is { } relayed)
        {
            byte[] reply = [.. "SIP/2.0 404 No"u8, .. relayed.Bytes.AsSpan(relayed.Bytes.AsSpan().IndexOf("\r\n"u8))];
            server.Inject(Endpoint.Parse(Callee), relayed.From, reply);
            sent.AddRange(server.TakeSent());
        }

        return server.TakeLog().Where(entry => entry.Level == LogLevel.Bug).Select(entry => entry.Text)
            .Concat(sent.Where(IsBrokenInto).Select(datagram => datagram.Text));
    }

    private static bool IsBrokenInto(SentDatagram datagram)
    {
        string[] parts = datagram.Text.Split("\r\n\r\n", 2);
        return parts[0].Contains("\nX-Injected") || parts is [_, ['X', '-', 'I', ..]];
    }
}
