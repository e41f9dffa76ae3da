using Tandem.Modules.TextOps;
using Tandem.Script.Binding;

namespace Tandem.Modules.Rr;

/// <summary>Which way a request goes in its dialog: <c>downstream</c> from the caller, or <c>upstream</c>.</summary>
internal readonly record struct Direction(bool IsUpstream) : IArgument<Direction>
{
    public static Parsed<Direction> Parse(Text text, Scope scope) => text.Trim().Span switch
    {
        var name when AsciiText.EqualsIgnoreCase(name, "downstream"u8) => new Direction(IsUpstream: false),
        var name when AsciiText.EqualsIgnoreCase(name, "upstream"u8) => new Direction(IsUpstream: true),
        _ => new Refusal($"`{text}` is not a direction", "write \"downstream\" or \"upstream\""),
    };
}

/// <summary>Reads what the proxy put in its Record-Route, when that comes back as a Route.</summary>
[Module("rr")]
internal sealed class RouteParameters(RrSettings settings)
{
    private static readonly Text Downstream = Text.From("downstream");
    private static readonly Text Upstream = Text.From("upstream");

    /// <summary>True if the parameters of the proxy's own Route, from their first semicolon, match.</summary>
    [Function("check_route_param", Routes.Request | Routes.Branch | Routes.Failure)]
    public static bool Match(Run run, [Literal] LinePattern pattern) =>
        Find(run) is { IsEmpty: false } parameters
        && pattern.Pattern.IsMatch(run.Message[Extent.Between(parameters.Start - 1, parameters.End)]);

    /// <summary>The URI of the first Route.</summary>
    [Variable("route_uri")]
    [FromSender]
    public static Value TopUri(Run run)
    {
        HeaderValues routes = run.Message.Values(HeaderKind.Route);
        return routes.MoveNext()
            && NameAddress.TryParse(run.Message.Bytes, routes.Current.Value, out NameAddress top)
            && top.HasBrackets
            ? run.TextOf(top.Uri)
            : Value.Failed;
    }

    /// <summary>1 for a request from the caller, 2 for one from the callee.</summary>
    [Variable("rdir(id)")]
    public static Value DirectionNumber(Run run) => IsUpstream(run) ? 2 : 1;

    /// <summary><c>downstream</c> for a request from the caller, <c>upstream</c> for one from the callee.</summary>
    [Variable("rdir(name)")]
    public static Value DirectionName(Run run) => IsUpstream(run) ? Upstream : Downstream;

    /// <summary>True if the request goes that way, by the <c>ftag</c> of the proxy's own Route.</summary>
    [Function("is_direction", Routes.Request | Routes.Branch | Routes.Failure)]
    public bool HasDirection(Run run, Direction direction)
    {
        if (!settings.WritesFromTag)
        {
            run.Error("the direction is known only with append_fromtag");
            return false;
        }

        return IsUpstream(run) == direction.IsUpstream;
    }

    /// <summary>The parameters of the entry that <c>loose_route()</c> found to be the proxy's.</summary>
    internal static Extent Find(Run run)
    {
        if (!run.Has(MessageMarks.OwnRouteFound))
        {
            return default;
        }

        // A strict router has put it in the Request-URI.
        Message request = run.Message;
        if (SipUri.TryParse(request.Bytes, request.RequestUri, out SipUri uri)
            && uri.Lr.IsPresent
            && RouteEntry.NamesProxy(run, request.Bytes, uri))
        {
            return uri.Parameters;
        }

        HeaderValues routes = request.Values(HeaderKind.Route);
        return routes.MoveNext() && RouteEntry.TryParse(request, routes.Current, out RouteEntry top) && top.IsOwn(run)
            ? top.Uri.Parameters
            : default;
    }

    /// <summary>Without a tag to compare, a request counts as the caller's.</summary>
    internal static bool IsUpstream(Run run)
    {
        Message request = run.Message;
        Extent recorded = new ParameterList(request.Bytes, Find(run)).Find("ftag"u8).Value;
        if (recorded.IsEmpty || request.FromTag.IsEmpty)
        {
            return false;
        }

        TextBuilder tag = run.Arena.NewText().AppendTag(request[request.FromTag]);
        bool isCallers = tag.Written.SequenceEqual(request[recorded]);
        tag.Discard();
        return !isCallers;
    }
}
