using Tandem.Modules.TextOps;
using Tandem.Script.Binding;
using Tandem.Script.Checks;
using Tandem.Script.Diagnostics;
using Tandem.Script.Runtime;
using Tandem.Script.Syntax;

namespace Tandem.Modules.XmlRpc;

/// <summary>Gives HTTP requests to the route that is to answer them.</summary>
[Module("xmlrpc", About = "Serves the management commands as XML-RPC, over HTTP on a TCP or TLS port.")]
[Refused(MemberKind.Parameter, "as in Kamailio, it needs a KEMI engine; set `route`", "event_callback")]
internal sealed class XmlRpcModule(RoutingProgram program) : Module
{
    private Route? _route;

    /// <summary>The route for a GET or POST; by default it is <c>request_route</c>.</summary>
    [Parameter("route")]
    public string? RouteName { get; set; }

    /// <summary>With 1 no request is taken, and the script calls <c>dispatch_rpc()</c> from that of <c>xhttp</c>.</summary>
    [Parameter("mode")]
    public int Mode { get; set; }

    /// <summary>The route does not run for a URL that matches.</summary>
    [Parameter("url_skip")]
    public LinePattern? Skipped { get; set; }

    /// <summary>The route runs only for a URL that matches.</summary>
    [Parameter("url_match")]
    public LinePattern? Wanted { get; set; }

    public override void Validate()
    {
        // Route 0 is the main one.
        string name = RouteName ?? "0";
        _route = program.Scope.Routes.FindSubRoute(Text.From(name).Span) is null ? null : program.Scope.Routes.Claim(name);
    }

    // Kamailio starts all the same.
    public override void Review(Outline outline, DiagnosticBag diagnostics)
    {
        if (RouteName is not null && _route is null)
        {
            Refusal missing = program.Scope.Routes.Missing(BlockKind.Route, RouteName);
            SourceSpan? place = outline.FindParameter("xmlrpc", "route")?.Value.Span;
            diagnostics.Warning(BindingCodes.MissingArmedRoute, missing.Message, place, help: missing.Help);
        }
    }

    public override void Start()
    {
        if (Mode == 0 && _route is not null)
        {
            program.Events.HttpRequestIn.Add(RouteAsync);
        }
    }

    private async ValueTask<bool> RouteAsync(Run run)
    {
        if (!Takes(run.Message))
        {
            return true;
        }

        // As in Kamailio, the route sees a SIP URI in place of the URL.
        Extent url = run.Message.RequestUri;
        run.ReplaceMessage([.. run.Message.Bytes[..url.Start], .. "sip:127.0.0.1:9"u8, .. run.Message.Bytes[url.End..]]);
        if (await run.RunAsync(_route!) == RouteEnd.Returned && run.ReturnCode < 0)
        {
            run.Connection?.Close();
        }

        return false;
    }

    private bool Takes(Message request)
    {
        ReadOnlySpan<byte> method = request[request.MethodName];
        ReadOnlySpan<byte> url = request[request.RequestUri];
        return (method.SequenceEqual("POST"u8) || method.SequenceEqual("GET"u8))
            && Skipped?.Pattern.IsMatch(url) != true
            && Wanted?.Pattern.IsMatch(url) != false;
    }
}
