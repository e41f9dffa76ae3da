namespace Tandem.Modules.Lcr;

/// <summary>Loads the gateways for a call, and turns to each in turn.</summary>
[Module("lcr")]
internal sealed class RoutingFunctions(LcrModule tables, LcrSettings settings, Settings2006 settings2006)
{
    private const int NoMatch = 2;

    private AvpName GatewaysAvp => settings.GatewaysAvp!.Value;

    private AvpName UserAvp => settings.UserAvp!.Value;

    /// <summary>
    /// Puts the gateways for a number, by default the Request-URI's user, into <c>gw_uri_avp</c>. 2 if there is none.
    /// In the 2006 interface the id is optional and names a group. Write the other variables without quotes.
    /// </summary>
    [Function("load_gws", Routes.Request | Routes.Failure)]
    public ValueTask<int> Load(
        Run run, Value? id = null, [Literal] Text? user = null, [Literal] Text? caller = null)
    {
        if (!tables.TryResolve(run, id, out Instance instance, out long? group))
        {
            return new(-1);
        }

        Text number = user ?? UserOf(run);
        if (user is null && number.IsEmpty && !tables.Is2006)
        {
            return new(run.Fail("the Request-URI has no user"));
        }

        var query = new Query(number, caller ?? DefaultCaller(run), run.Target.Uri)
        {
            Group = group,
            CallerTree = tables.CallerTree,
            IgnoresLength = settings.PriorityOrdering == 1,
        };
        return tables.IsCached ? new(Store(run, instance, query)) : QueryAndStoreAsync(run, query);
    }

    /// <summary>
    /// Takes the next gateway from <c>gw_uri_avp</c> and makes the Request-URI for it, and the destination too if it
    /// has both a name and an address. False if none is left.
    /// </summary>
    [Function("next_gw", Routes.Request | Routes.Failure)]
    public int Next(Run run)
    {
        if (run.Avps.Find(GatewaysAvp).Newest is not { } stored)
        {
            run.Note("no gateway is left to try");
            return -1;
        }

        var gateway = new GatewayEntry(stored.Value.Text);
        Text destination = gateway.DestinationUri(run.Arena);
        if (!gateway.IsValid || destination.Span.ContainsAny("\r\n"u8))
        {
            run.Avps.Remove(stored);
            return run.Fail($"`{stored.Value}` in gw_uri_avp is not from load_gws");
        }

        Value saved = run.Avps.Read(UserAvp);
        Text user = saved.IsNull ? UserOf(run) : saved.ToText(run.Arena);
        bool keepsUser = settings.KeepUserFlag >= 0 && (run.Flags & (1u << settings.KeepUserFlag)) != 0;
        if (!keepsUser && gateway.Strip > user.Length)
        {
            return run.Fail($"gateway {gateway.GatewayId} strips {gateway.Strip} characters, more than `{user}` has");
        }

        run.Avps.Remove(stored);
        if (!run.SetUri(gateway.RequestUri(run.Arena, user, keepsUser)))
        {
            return -1;
        }

        // As in Kamailio, any other gateway leaves the destination as it is: it may be an outbound proxy.
        run.Target.DestinationUri = destination.IsEmpty ? run.Target.DestinationUri : destination;
        if (saved.IsNull)
        {
            run.Avps.Push(UserAvp, user);
        }

        run.Note($"gateway {gateway.GatewayId} of rule {gateway.RuleId}");
        Show(run, gateway);
        return 1;
    }

    private static Text UserOf(Run run) =>
        run.TryParseUri(out SipUri uri) && run.Settings.Interpret(uri).Subscriber is { IsPresent: true } user
            ? run.Target.Uri.Slice(user.Start, user.Length)
            : default;

    private static string Describe(Instance instance, Text number, ReadOnlySpan<Candidate> found)
    {
        IEnumerable<string> gateways = found.ToArray().Select(
            one => $"{instance.Gateways[one.Gateway].Row} by rule {one.RuleId}{PrefixOf(one)}");
        return found.IsEmpty ? $"no rule with a gateway that is up fits {number}" : string.Join(", then ", gateways);

        string PrefixOf(Candidate one) => one.PrefixLength == 0 ? "" : $" (prefix {number[..one.PrefixLength]})";
    }

    private Text DefaultCaller(Run run)
    {
        if (!tables.Is2006)
        {
            return default;
        }

        if (settings2006.CallerAvp is { } name && run.Avps.Read(name).Text is { IsEmpty: false } asserted)
        {
            return asserted;
        }

        return run.Message.TryGetFrom(out NameAddress from) ? run.TextOf(from.Uri) : default;
    }

    private async ValueTask<int> QueryAndStoreAsync(Run run, Query query) =>
        await tables.QueryAsync(run, query.Number) is { } instance ? Store(run, instance, query) : -1;

    private int Store(Run run, Instance instance, in Query query)
    {
        Selection selection = run.State<Selection>();
        if (selection.Search(instance, query, run.Server.Network, run.Worker.Random) is { } fault)
        {
            return run.Fail(fault);
        }

        if (run.Server.Options.Hindsight is { } hindsight)
        {
            selection.Follow(run, instance, hindsight);
        }

        run.Avps.RemoveAll(GatewaysAvp);
        run.Avps.RemoveAll(UserAvp);
        ReadOnlySpan<Candidate> found = selection.Found;
        run.Note($"{Describe(instance, query.Number, found)}");
        for (int i = found.Length - 1; i >= 0; i--)
        {
            // As in Kamailio, a gateway that would strip more than the number has still counts as found.
            Gateway gateway = instance.Gateways[found[i].Gateway];
            if (gateway.Row.Strip <= query.Number.Length)
            {
                TextBuilder entry = run.Arena.NewText();
                entry.Origin = Origin.Service;
                run.Avps.Push(GatewaysAvp, entry.Append(gateway.Entry).AppendNumber(found[i].RuleId).Finish());
            }
        }

        if (settings.TracksGateway)
        {
            run.Avps.RemoveAll(settings.CurrentAvp!.Value);
            run.Avps.RemoveAll(settings.InstanceAvp!.Value);
            run.Avps.Push(settings.InstanceAvp.Value, instance.Id);
        }

        return found.IsEmpty ? NoMatch : 1;
    }

    private void Show(Run run, in GatewayEntry gateway)
    {
        settings.Show(run, gateway.Tag, gateway.Flags);
        if (settings.RuleAvp is { } ruleAvp)
        {
            run.Avps.Push(ruleAvp, gateway.RuleId);
        }

        if (settings.TracksGateway)
        {
            run.Avps.RemoveAll(settings.CurrentAvp!.Value);
            run.Avps.Push(settings.CurrentAvp.Value, gateway.GatewayId);
        }
    }
}
