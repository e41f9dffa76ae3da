using Tandem.Script.Binding;

namespace Tandem.Modules.DRouting;

/// <summary>Where the tables are, how gateways are ordered, and the AVPs in which they wait.</summary>
[Module("drouting")]
[NoEffect("fetch_rows")]
internal sealed class RoutingSettings(Scope scope)
{
    /// <summary>The database of the tables.</summary>
    [Parameter("db_url")]
    public string Url { get; set; } = DatabaseLink.DefaultUrl;

    /// <summary>The table of gateways.</summary>
    [Parameter("drd_table")]
    public string GatewayTable { get; set; } = "dr_gateways";

    /// <summary>The table of rules.</summary>
    [Parameter("drr_table")]
    public string RuleTable { get; set; } = "dr_rules";

    /// <summary>The table that gives each caller a group.</summary>
    [Parameter("drg_table")]
    public string GroupTable { get; set; } = "dr_groups";

    /// <summary>The table of the gateway lists that a rule names as <c>#1</c>.</summary>
    [Parameter("drl_table")]
    public string ListTable { get; set; } = "dr_gw_lists";

    /// <summary>The column of a caller's user.</summary>
    [Parameter("drg_user_col")]
    public string UserColumn { get; set; } = "username";

    /// <summary>The column of a caller's domain.</summary>
    [Parameter("drg_domain_col")]
    public string DomainColumn { get; set; } = "domain";

    /// <summary>The column of a caller's group.</summary>
    [Parameter("drg_grpid_col")]
    public string GroupColumn { get; set; } = "groupid";

    /// <summary>Whether a caller is known by user and domain, or by user alone.</summary>
    [Parameter("use_domain")]
    public bool UsesDomain { get; set; } = true;

    /// <summary>
    /// What becomes of each set in a list such as <c>1,2;3,4</c>: 0 keeps its order, 1 shuffles it, and 2 takes one of
    /// its gateways at random.
    /// </summary>
    [Parameter("sort_order")]
    public int SortOrder { get; set; }

    /// <summary>
    /// Whether gateways' names are looked up, to know their addresses and leave out those that have none.
    /// </summary>
    [Parameter("force_dns")]
    public bool LooksUpNames { get; set; } = true;

    /// <summary>
    /// Whether the module <c>keepalive</c> pings the gateways, so that those that are down are left out.
    /// </summary>
    [Parameter("enable_keepalive")]
    public bool Pings { get; set; }

    public AvpName UrisAvp { get; private set; } = new("drouting uris");

    public AvpName AttributesAvp { get; private set; } = new("drouting attrs");

    /// <summary>The AVP in which Request-URIs wait for <c>use_next_gw</c>.</summary>
    [Parameter("ruri_avp")]
    public void SetUrisAvp(Text name) => UrisAvp = ParseAvp(name) ?? UrisAvp;

    /// <summary>The AVP whose first value is the <c>attrs</c> of the gateway in use.</summary>
    [Parameter("attrs_avp")]
    public void SetAttributesAvp(Text name) => AttributesAvp = ParseAvp(name) ?? AttributesAvp;

    private AvpName? ParseAvp(Text name) => name.Trim().IsEmpty ? null : AvpName.Parse(name.Trim(), scope).OrThrow();
}
