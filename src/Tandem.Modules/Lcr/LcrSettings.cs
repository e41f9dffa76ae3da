using Tandem.Script.Binding;

namespace Tandem.Modules.Lcr;

/// <summary>How gateways are chosen, and the AVPs through which a script learns of them.</summary>
[Module("lcr")]
[NoEffect("lcr_rule_hash_size", "lcr_gw_count", "fetch_rows")]
internal sealed class LcrSettings(Scope scope)
{
    /// <summary>The number of instances. Rows of a higher <c>lcr_id</c> are not loaded.</summary>
    [Parameter("lcr_count", Min = 1, Max = ushort.MaxValue)]
    public int InstanceCount { get; set; } = 1;

    /// <summary>With 1, priority alone ranks the gateways, whatever the length of their prefixes.</summary>
    [Parameter("priority_ordering", Min = 0, Max = 1)]
    public int PriorityOrdering { get; set; }

    /// <summary>The flag with which <c>next_gw</c> leaves the number as it is; -1 for none.</summary>
    [Parameter("dont_strip_or_prefix_flag", Min = -1, Max = 31)]
    public int KeepUserFlag { get; set; } = -1;

    /// <summary>Whether <c>defunct_gw</c> may be used.</summary>
    [Parameter("defunct_capability")]
    public bool AllowsDefunct { get; set; }

    /// <summary>The seconds between pings of the gateways that <c>inactivate_gw</c> took out; 0 forbids both.</summary>
    [Parameter("ping_interval", Min = 0)]
    public int PingInterval { get; set; }

    /// <summary>The calls of <c>inactivate_gw</c> that take a gateway out.</summary>
    [Parameter("ping_inactivate_threshold")]
    public int FailureThreshold { get; set; } = 1;

    /// <summary>The tree of the module <c>mtree</c> in which the caller's user is sought.</summary>
    [Parameter("mtree")]
    public Text TreeName { get; set; } = Text.From("lcr");

    /// <summary>Whether a rule's <c>mt_tvalue</c> counts.</summary>
    public bool UsesTree { get; private set; }

    public AvpName? GatewaysAvp { get; set; }

    public AvpName? UserAvp { get; set; }

    public AvpName? TagAvp { get; private set; }

    public AvpName? FlagsAvp { get; private set; }

    public AvpName? RuleAvp { get; private set; }

    public AvpName? InstanceAvp { get; private set; }

    public AvpName? CurrentAvp { get; private set; }

    /// <summary>Whether a run must remember which gateway it is trying.</summary>
    public bool TracksGateway => AllowsDefunct || PingInterval > 0;

    /// <summary>Reads an AVP's name, which as in 2006 may be a bare number. Null for no name.</summary>
    public static AvpName? ParseAvp(Text name, Scope scope)
    {
        Text typed = uint.TryParse(name.Span, out uint number) ? Text.From($"i:{number}") : name.Trim();
        return typed.IsEmpty ? null : AvpName.Parse(typed, scope).OrThrow();
    }

    /// <summary>The AVP in which gateways wait for <c>next_gw</c>. Needed, but for the 2006 interface.</summary>
    [Parameter("gw_uri_avp")]
    public void SetGatewaysAvp(Text name) => GatewaysAvp = ParseAvp(name, scope);

    /// <summary>The AVP that keeps the number as it first was. Needed, but for the 2006 interface.</summary>
    [Parameter("ruri_user_avp")]
    public void SetUserAvp(Text name) => UserAvp = ParseAvp(name, scope);

    /// <summary>The AVP that gets a gateway's tag from <c>next_gw</c>, <c>from_gw</c> and <c>from_any_gw</c>.</summary>
    [Parameter("tag_avp")]
    public void SetTagAvp(Text name) => TagAvp = ParseAvp(name, scope);

    /// <summary>The AVP that gets a gateway's flags, as <c>tag_avp</c> gets its tag.</summary>
    [Parameter("flags_avp")]
    public void SetFlagsAvp(Text name) => FlagsAvp = ParseAvp(name, scope);

    /// <summary>The AVP that gets from <c>next_gw</c> the id of the rule that led to the gateway.</summary>
    [Parameter("rule_id_avp")]
    public void SetRuleAvp(Text name) => RuleAvp = ParseAvp(name, scope);

    /// <summary>The AVP that keeps the instance, for <c>defunct_gw</c> and <c>inactivate_gw</c>.</summary>
    [Parameter("lcr_id_avp")]
    public void SetInstanceAvp(Text name) => InstanceAvp = ParseAvp(name, scope);

    /// <summary>The AVP that keeps the gateway's id, for <c>defunct_gw</c> and <c>inactivate_gw</c>.</summary>
    [Parameter("defunct_gw_avp")]
    public void SetCurrentAvp(Text name) => CurrentAvp = ParseAvp(name, scope);

    /// <summary>
    /// If an AVP is named, a rule with an <c>mt_tvalue</c> serves only callers whose user has a prefix with that value.
    /// The AVP itself is not touched.
    /// </summary>
    [Parameter("mt_pv_values")]
    public void SetTreeAvp(Text name) => UsesTree = ParseAvp(name, scope) is not null;

    /// <summary>Tells the script of a gateway.</summary>
    public void Show(Run run, Text tag, long flags)
    {
        if (TagAvp is { } tagAvp)
        {
            run.Avps.Push(tagAvp, tag);
        }

        if (FlagsAvp is { } flagsAvp)
        {
            run.Avps.Push(flagsAvp, flags);
        }
    }
}
