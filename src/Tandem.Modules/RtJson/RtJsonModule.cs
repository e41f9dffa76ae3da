using Tandem.Modules.Json;
using Tandem.Modules.Pv;

namespace Tandem.Modules.RtJson;

[Module("rtjson", About = "Routes a request to the destinations in a JSON document, in turn or all at once.")]
internal sealed class RtJsonModule
{
    /// <summary>The XAVP that holds the document as <c>json</c>, and the count of used routes as <c>idx</c>.</summary>
    [Parameter("xavp_cfg")]
    public string XavpName { get; set; } = "rtjson";

    /// <summary>Keeps a routing document for the transaction. False if it is not JSON.</summary>
    [Function("rtjson_init_routes")]
    public bool Init(Run run, Text json)
    {
        if (JsonParser.Parse(run, json, JsonSyntax.Tolerant) is null)
        {
            return false;
        }

        RoutingPlan.Store(run.Attributes.Xavps.PushFields(XavpName), json);
        return true;
    }

    /// <summary>Makes the first route the request's only target, or if the routing is parallel all of them.</summary>
    [Function("rtjson_push_routes", Routes.Request | Routes.Failure)]
    public int Push(Run run)
    {
        if (RoutingPlan.Load(run, XavpName) is not { } plan)
        {
            return -1;
        }

        if (!(plan.IsSerial || plan.IsParallel) || plan.At(0) is not { } first)
        {
            return run.Fail("the document needs a `routing` of serial or parallel, and `routes` with one at least");
        }

        if (TargetOf(run, first) is not { } target)
        {
            return -1;
        }

        run.Target = target with { Q = run.Target.Q, Flags = (uint)first["branch_flags"u8].Number };
        run.Marks |= MessageMarks.UriIsNew;
        run.Branches.Clear();
        plan.Used++;
        run.Note($"route 1 of {plan.Count} is {target.Uri}");
        return !plan.IsParallel || Enumerable.Range(1, plan.Count - 1).All(index => Append(run, plan, index)) ? 1 : -1;
    }

    /// <summary>Adds a branch for the next route of a serial routing. False if none is left.</summary>
    [Function("rtjson_next_route", Routes.Request | Routes.Failure)]
    public bool Next(Run run) =>
        RoutingPlan.Load(run, XavpName) is { IsSerial: true } plan && Append(run, plan, plan.Used);

    // As in Kamailio, only the first route's branch_flags count (flow rtjson/flags).
    private static bool Append(Run run, RoutingPlan plan, long index)
    {
        if (plan.At(index) is not { } route || TargetOf(run, route) is not { } target)
        {
            return false;
        }

        plan.Used++;
        run.Note($"route {index + 1} of {plan.Count} is {target.Uri}");
        return run.AppendBranch(target with { Q = new QValue(0) });
    }

    private static Target? TargetOf(Run run, RouteEntry route)
    {
        var target = new Target
        {
            Uri = route["uri"u8].Text is { IsEmpty: false } uri ? uri : run.Target.Uri,
            DestinationUri = route["dst_uri"u8].Text,
            Path = route["path"u8].Text,
        };
        if (HoldsLineEnd(target.Uri) || HoldsLineEnd(target.DestinationUri) || HoldsLineEnd(target.Path))
        {
            run.Error("a route's uri, dst_uri and path cannot hold a line end");
            return null;
        }

        if (route["socket"u8].Text is { IsEmpty: false } address)
        {
            DestinationVariables.TryFindSocket(run, address, out ListenSocket? socket);
            target.Socket = socket;
        }

        return target;
    }

    private static bool HoldsLineEnd(Text text) => text.Span.ContainsAny((byte)'\r', (byte)'\n');
}
