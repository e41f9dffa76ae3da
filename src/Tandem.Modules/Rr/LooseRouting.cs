using Tandem.Modules.Outbound;

namespace Tandem.Modules.Rr;

/// <summary>Follows the Route headers of a request (RFC 3261 16.4, and 16.6 steps 6 and 7).</summary>
[Module("rr")]
internal sealed class LooseRouting(RrSettings settings)
{
    private const int Routed = 1;
    private const int RoutedByToken = 2;
    private const int NotRouted = -1;
    private const int Tampered = -2;
    private const int Preloaded = -3;

    /// <summary>The proxy's own entry was found, so <see cref="RouteParameters.Find"/> gives its parameters.</summary>
    public Hook OwnRouteFound { get; } = new();

    /// <summary>True if <c>loose_route()</c> took off the proxy's Route and found another to follow.</summary>
    [Function("rr_next_hop_route")]
    public static bool HasNextHop(Run run) => run.Has(MessageMarks.RoutedByHeader);

    /// <summary>
    /// Takes off the proxy's own Route and aims at the next. Gives -1 without a Route, and -3 for a request outside a
    /// dialog whose only Route was the proxy's. With <c>outbound</c>, 2 if a flow token leads on, and -2 for a forged one.
    /// </summary>
    [Function("loose_route", Routes.Request)]
    public ValueTask<int> RouteAsync(Run run) => RouteInModeAsync(run, 0);

    /// <summary>As <c>loose_route()</c>, but true only where that gives -3.</summary>
    [Function("loose_route_preloaded", Routes.Request)]
    public async ValueTask<bool> RoutePreloadedAsync(Run run) => await RouteAsync(run) == Preloaded;

    /// <summary>
    /// As <c>loose_route()</c>. In mode 1, a Request-URI that names the proxy is not taken for the work of a strict
    /// router.
    /// </summary>
    [Function("loose_route_mode", Routes.Request)]
    public ValueTask<int> RouteInModeAsync(Run run, int mode)
    {
        int outcome = Follow(run, mode);
        if (!run.Has(MessageMarks.OwnRouteFound) || outcome == Tampered)
        {
            return new(outcome);
        }

        ValueTask<bool> told = OwnRouteFound.RaiseAsync(run);
        return told.IsCompletedSuccessfully ? new(outcome) : AfterAsync(told, outcome);
    }

    private static async ValueTask<int> AfterAsync(ValueTask<bool> told, int outcome)
    {
        await told;
        return outcome;
    }

    private int Follow(Run run, int mode)
    {
        Message request = run.Message;
        HeaderValues routes = request.Values(HeaderKind.Route);
        if (!routes.MoveNext())
        {
            return NotRouted;
        }

        if (!RouteEntry.TryParse(request, routes.Current, out RouteEntry top))
        {
            return Malformed(run, routes.Current);
        }

        if (!run.TryParseUri(out SipUri uri))
        {
            return run.Fail("the Request-URI is malformed");
        }

        bool followsStrictRouter =
            (mode & 1) == 0 && !request.ToTag.IsEmpty && RouteEntry.NamesProxy(run, run.Target.Uri.Span, uri);
        return followsStrictRouter
            ? AfterStrictRouter(run, ref routes, ref top)
            : AfterLooseRouter(run, ref routes, ref top);
    }

    private static int Malformed(Run run, HeaderValue route) =>
        run.Fail($"the Route `{run.TextOf(route.Value)}` is malformed");

    private static HeaderValue Last(ref HeaderValues routes)
    {
        HeaderValue last = routes.Current;
        while (routes.MoveNext())
        {
            last = routes.Current;
        }

        return last;
    }

    // A strict router wants to be the Request-URI, so the target waits at the end of the route.
    private static int AimAtStrictRouter(Run run, in RouteEntry next)
    {
        TextBuilder line = run.Arena.NewText().Append("Route: <"u8).AppendUriPart(run.Target.Uri).Append(">\r\n"u8);
        run.Edits.Insert(run.Message.HeadersEnd, line.Written);
        line.Discard();
        next.Remove(run);
        return run.SetUri(next.Destination(run)) ? Routed : NotRouted;
    }

    // RFC 5626 5.3. Null if there is no token, or the request has come over the token's own flow.
    private static int? FollowToken(
        Run run, OutboundModule tokens, ref HeaderValues routes, in RouteEntry own, bool hasTwin)
    {
        TokenReading reading = tokens.Read(run.Message[own.Uri.User], out Flow flow);
        if (reading != TokenReading.Valid || flow.IsSourceOf(run))
        {
            return reading == TokenReading.Forged ? Tampered : null;
        }

        own.Remove(run);
        if (hasTwin && routes.MoveNext())
        {
            ValueEdits.RemoveValue(run.Message, run.Edits, routes.Current);
        }

        flow.Aim(run);
        run.Marks |= MessageMarks.UriIsNew;
        return RoutedByToken;
    }

    private int AfterLooseRouter(Run run, ref HeaderValues routes, ref RouteEntry next)
    {
        if (next.IsOwn(run))
        {
            run.Marks |= MessageMarks.OwnRouteFound;
            bool hasTwin = next.IsOneOfTwo && settings.Doubling != Doubling.Never;
            if (settings.FlowTokens is { } tokens && FollowToken(run, tokens, ref routes, next, hasTwin) is { } outcome)
            {
                return outcome;
            }

            if (settings.ForcesSocket && !hasTwin)
            {
                SendFrom(run, next);
            }

            for (int left = hasTwin ? 2 : 1; left > 0; left--)
            {
                next.Remove(run);
                if (!routes.MoveNext())
                {
                    return run.Message.ToTag.IsEmpty ? Preloaded : Routed;
                }

                if (!RouteEntry.TryParse(run.Message, routes.Current, out next))
                {
                    return Malformed(run, routes.Current);
                }

                if (left == 2)
                {
                    SendFrom(run, next);
                }
            }

            run.Marks |= MessageMarks.RoutedByHeader;
        }

        if (!next.IsLoose)
        {
            return AimAtStrictRouter(run, next);
        }

        run.Target.DestinationUri = next.Destination(run);
        run.Marks |= MessageMarks.UriIsNew;
        return Routed;
    }

    // The proxy's entry is in the Request-URI, and the target is the last Route.
    private int AfterStrictRouter(Run run, ref HeaderValues routes, ref RouteEntry next)
    {
        run.Marks |= MessageMarks.OwnRouteFound;
        if (next.IsOneOfTwo && settings.Doubling != Doubling.Never && next.IsOwn(run))
        {
            SendFrom(run, next);
            next.Remove(run);
            if (!routes.MoveNext())
            {
                return NotRouted;
            }

            if (!RouteEntry.TryParse(run.Message, routes.Current, out next))
            {
                return Malformed(run, routes.Current);
            }
        }

        if (!next.IsLoose)
        {
            next.Remove(run);
            return run.SetUri(next.Destination(run)) ? Routed : NotRouted;
        }

        HeaderValue last = Last(ref routes);
        if (!RouteEntry.TryParse(run.Message, last, out RouteEntry target))
        {
            return Malformed(run, last);
        }

        run.Target.DestinationUri = next.Destination(run);
        target.Remove(run);
        return run.SetUri(target.Destination(run)) ? Routed : NotRouted;
    }

    private void SendFrom(Run run, in RouteEntry own)
    {
        Message request = run.Message;
        SocketTable sockets = run.Program.Sockets;
        ListenSocket? socket = settings.UsesSocketNames
            ? sockets.FindByName(run.TextOf(own.Uri.FindParameter(request.Bytes, "sn"u8).Value))
            : null;
        socket ??= sockets.Find(request[own.Uri.Host], own.Uri.Port == 0 ? 5060 : own.Uri.Port, own.Uri.Transport);
        if (socket is not null)
        {
            run.Target.Socket = socket;
        }
        else if (settings.WarnsOfMismatch)
        {
            run.Log(LogLevel.Warning, "rr", $"no socket has the address of the Route {run.TextOf(own.Uri.Whole)}");
        }
    }
}
