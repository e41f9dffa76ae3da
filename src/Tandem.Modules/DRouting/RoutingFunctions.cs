using Tandem.Data;
using Tandem.Modules.Core;
using Tandem.Script.Runtime;

namespace Tandem.Modules.DRouting;

/// <summary>Finds the gateways for a call and turns to each in turn, or recognises one.</summary>
[Module("drouting")]
internal sealed class RoutingFunctions(DRoutingModule module, RoutingSettings settings)
{
    /// <summary>
    /// Finds the group's rule for the Request-URI's user, runs its route, and rewrites the Request-URI for its first
    /// gateway. The others wait in <c>ruri_avp</c>. Without a group it asks <c>dr_groups</c> for that of the From URI.
    /// </summary>
    [Function("do_routing", Routes.Request | Routes.Failure)]
    public ValueTask<int> RouteAsync(Run run, int? group = null) =>
        group is { } known ? RouteInAsync(run, known) : RouteCallerAsync(run);

    /// <summary>Makes the next of the waiting URIs the Request-URI. False if none is left.</summary>
    [Function("use_next_gw", Routes.Request | Routes.Failure)]
    [Function("next_routing", Routes.Failure)]
    public bool UseNext(Run run)
    {
        while (run.Avps.Find(settings.UrisAvp).Newest is { } next)
        {
            Value uri = run.Arena.Copy(next.Value);
            run.Avps.Remove(next);
            if (uri.IsText)
            {
                if (run.Avps.Find(settings.AttributesAvp).Newest is { } used)
                {
                    run.Avps.Remove(used);
                }

                return run.SetUri(uri.Text);
            }
        }

        run.Note("no gateway is left to try");
        return false;
    }

    /// <summary>
    /// Whether the message came from a gateway, or one of a type. With flags other than 0, the gateway's <c>strip</c>
    /// is applied to the Request-URI.
    /// </summary>
    [Function("is_from_gw", Routes.Request | Routes.Failure | Routes.Reply)]
    [IdentifiesSender]
    public bool IsFromGateway(Run run, long? type = null, int flags = 0)
    {
        if (module.Tables.Gateways.Find(run.Source.Address, run.Source.Port, type) is not { } gateway)
        {
            return false;
        }

        run.Note($"it came from {gateway}");
        if (flags != 0 && gateway.Strip > 0 && run.Message.IsRequest)
        {
            UriFunctions.Strip(run, gateway.Strip);
        }

        return true;
    }

    /// <summary>Whether the next hop's host is the IP address of a gateway, or of one of a type.</summary>
    [Function("goes_to_gw", Routes.Request | Routes.Failure | Routes.Reply)]
    public bool GoesToGateway(Run run, long? type = null)
    {
        Text next = run.Target.NextHop;
        if (SipUri.TryParse(next.Span, out SipUri uri)
            && IpAddress.TryParse(uri.Host.Of(next.Span), out IpAddress address)
            && module.Tables.Gateways.Find(address, port: null, type) is { } gateway)
        {
            run.Note($"it goes to {gateway}");
            return true;
        }

        return false;
    }

    private async ValueTask<int> RouteCallerAsync(Run run)
    {
        if (UserAddress.OfFrom(run) is not { User.IsEmpty: false } caller)
        {
            return run.Fail("the From URI has no user");
        }

        QueryResult rows = await module.Link.SelectAsync(
            run,
            settings.GroupTable,
            [settings.GroupColumn],
            (settings.UserColumn, caller.User),
            (settings.DomainColumn, settings.UsesDomain ? caller.Host : Value.Null));
        if (rows.Rows == 0 || rows[0, 0].IsNull || !rows[0, 0].TryGetNumber(out long group) || group != (int)group)
        {
            run.Note($"{settings.GroupTable} gives {caller.User}@{caller.Host} no group");
            return -1;
        }

        return await RouteInAsync(run, (int)group);
    }

    private ValueTask<int> RouteInAsync(Run run, int group)
    {
        if (!Dialled.TryRead(run, out Dialled dialled))
        {
            return new(run.Fail("the Request-URI is broken"));
        }

        Text number = dialled.Number;
        RuleTable rules = module.Tables.Rules;
        if (rules.Find(number.Span, group, run.Server.Network, out long id, out int length) is not { } rule)
        {
            run.Note($"no rule of group {group} fits `{number}` now");
            return new(-1);
        }

        run.Note($"rule {id} of group {group}, with {(length == 0 ? "no prefix" : $"prefix {number[..length]}")}");
        return rule.Route is null ? new(Store(run, rule, dialled)) : RunAndStoreAsync(run, rule, dialled);
    }

    // As in Kamailio, `exit` ends only the route, and the number stays as it was before it.
    private async ValueTask<int> RunAndStoreAsync(Run run, Treatment rule, Dialled dialled) =>
        await run.RunAsync(rule.Route!) switch
        {
            RouteEnd.Dropped => 0,
            RouteEnd.Returned when run.LastCode < 0 => run.LastCode,
            RouteEnd.Exited when run.LastCode == 0 => 0,
            _ => Store(run, rule, dialled),
        };

    private int Store(Run run, Treatment rule, in Dialled dialled)
    {
        ReadOnlySpan<Gateway> gateways = run.State<Selection>().Order(run, rule.Gateways, settings.SortOrder);
        if (gateways.IsEmpty)
        {
            run.Note("all of its gateways are down");
            return -1;
        }

        run.Note($"{string.Join(", then ", gateways.ToArray().AsEnumerable())}");
        run.Avps.RemoveAll(settings.UrisAvp);
        Text uri = default;
        for (int i = gateways.Length - 1; i >= 0; i--)
        {
            // As in Kamailio, such a gateway fails the call, and leaves in the AVPs what was there by then.
            uri = gateways[i].Rewrite(run.Arena, dialled);
            if (i == 0 || !uri.IsEmpty)
            {
                run.Avps.Push(settings.AttributesAvp, gateways[i].Attributes);
            }

            if (uri.IsEmpty)
            {
                return run.Fail($"{gateways[i]} would strip all of `{dialled.Number}`");
            }

            if (i > 0)
            {
                run.Avps.Push(settings.UrisAvp, uri);
            }
        }

        return run.SetUri(uri) ? 1 : -1;
    }
}
