using Tandem.Modules;
using Tandem.Net;
using Tandem.Proxy;
using Tandem.Script.Runtime;
using Tandem.Script.Syntax;
using Tandem.Testing;

namespace Tandem.Microbenchmarks;

/// <summary>Each case is a whole run: it loads the INVITE and runs a route, but sends nothing.</summary>
public class Scripts
{
    private const string Config = """
        loadmodule "pv"
        loadmodule "sl"
        loadmodule "maxfwd"
        loadmodule "sanity"
        loadmodule "textops"
        loadmodule "siputils"
        request_route { exit; }
        route[empty] { return; }
        route[screen] {
            if (!mf_process_maxfwd_header("70") || !sanity_check("17895", "7")) drop;
            if (is_method("CANCEL|OPTIONS") || has_totag()) drop;
        }
        route[variables] {
            $var(number) = $(rU{s.strip,2});
            $avp(caller) = $fU + "@" + $fd;
            $ru = "sip:+" + $var(number) + "@192.0.2.20:5080";
            append_hf("X-Caller: $avp(caller)\r\n");
        }
        route[loop] {
            $var(turn) = 0;
            while ($var(turn) < 50) $var(turn) = $var(turn) + 1;
        }
        """;

    private readonly Endpoint _source = Endpoint.Parse("192.0.2.10:5070");
    private MemoryServer _server = null!;
    private Route _route = null!;

    [Params("empty", "screen", "variables", "loop")]
    public string Route { get; set; } = "";

    [GlobalSetup]
    public void Start()
    {
        _server = MemoryServer.Start(Config, ModuleCatalog.Parts());
        _route = _server.Server.Program!.Scope.Routes.Find(BlockKind.Route, Route)!;
        if (!Run() || _server.TakeLog().Any(entry => entry.Level <= LogLevel.Error))
        {
            throw new InvalidOperationException($"route[{Route}] does not reach its end.");
        }
    }

    [GlobalCleanup]
    public void Stop() => _server.Dispose();

    [Benchmark]
    public bool Run()
    {
        RoutingProgram program = _server.Server.Program!;
        using var lease = new RunLease(_server.Server.Workers[0].Begin(program));
        lease.Run.Load(Samples.Invite, program.Sockets.All[0], _source);
        ValueTask<RouteEnd> end = lease.Run.RunAsync(_route);
        return end.IsCompleted && end.Result == RouteEnd.Returned;
    }
}
