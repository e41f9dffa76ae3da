namespace Tandem.Modules.Lcr;

/// <summary>The names of the tables and their columns.</summary>
[Module("lcr")]
internal sealed class LcrSchema
{
    /// <summary>The table of gateways.</summary>
    [Parameter("lcr_gw_table")]
    public string GatewayTable { get; set; } = "lcr_gw";

    /// <summary>The table of rules.</summary>
    [Parameter("lcr_rule_table")]
    public string RuleTable { get; set; } = "lcr_rule";

    /// <summary>The table that gives each rule its gateways.</summary>
    [Parameter("lcr_rule_target_table")]
    public string TargetTable { get; set; } = "lcr_rule_target";

    /// <summary>The column of a gateway's or rule's id.</summary>
    [Parameter("id_column")]
    public string Id { get; set; } = "id";

    /// <summary>The column of a row's instance. A gateway of instance 0 serves all.</summary>
    [Parameter("lcr_id_column")]
    public string Instance { get; set; } = "lcr_id";

    /// <summary>The column of a gateway's name.</summary>
    [Parameter("gw_name_column")]
    public string Name { get; set; } = "gw_name";

    /// <summary>The column of a gateway's IP address.</summary>
    [Parameter("ip_addr_column")]
    public string Address { get; set; } = "ip_addr";

    /// <summary>The column of the host that a gateway wants in the Request-URI.</summary>
    [Parameter("hostname_column")]
    public string HostName { get; set; } = "hostname";

    /// <summary>The column of a gateway's port.</summary>
    [Parameter("port_column")]
    public string Port { get; set; } = "port";

    /// <summary>The column of the URI parameters that a gateway wants, each after a semicolon.</summary>
    [Parameter("params_column")]
    public string Parameters { get; set; } = "params";

    /// <summary>The column of a gateway's scheme: NULL or 1 for sip, 2 for sips.</summary>
    [Parameter("uri_scheme_column")]
    public string Scheme { get; set; } = "uri_scheme";

    /// <summary>The column of a gateway's transport: NULL or 0 for none, 1 UDP, 2 TCP, 3 TLS, 4 SCTP.</summary>
    [Parameter("transport_column")]
    public string Transport { get; set; } = "transport";

    /// <summary>The column of how many characters a gateway wants cut from the front of the number.</summary>
    [Parameter("strip_column")]
    public string Strip { get; set; } = "strip";

    /// <summary>The column of a rule's prefix, and of what a gateway wants in front of the number.</summary>
    [Parameter("prefix_column")]
    public string Prefix { get; set; } = "prefix";

    /// <summary>The column of a gateway's tag.</summary>
    [Parameter("tag_column")]
    public string Tag { get; set; } = "tag";

    /// <summary>The column of a gateway's flags.</summary>
    [Parameter("flags_column")]
    public string Flags { get; set; } = "flags";

    /// <summary>The column of the Unix time until which a gateway is left out; 4294967295 is for good.</summary>
    [Parameter("defunct_column")]
    public string Defunct { get; set; } = "defunct";

    /// <summary>The column of a rule's pattern for the caller.</summary>
    [Parameter("from_uri_column")]
    public string Caller { get; set; } = "from_uri";

    /// <summary>The column of a rule's pattern for the Request-URI.</summary>
    [Parameter("request_uri_column")]
    public string RequestUri { get; set; } = "request_uri";

    /// <summary>The column of the value that the tree must have for the caller; see <c>mt_pv_values</c>.</summary>
    [Parameter("mt_tvalue_column")]
    public string TreeValue { get; set; } = "mt_tvalue";

    /// <summary>The column that is 1 if a matching rule hides those with shorter prefixes.</summary>
    [Parameter("stopper_column")]
    public string Stopper { get; set; } = "stopper";

    /// <summary>The column that is 1 if a rule is in use.</summary>
    [Parameter("enabled_column")]
    public string Enabled { get; set; } = "enabled";

    /// <summary>The column of a target's rule.</summary>
    [Parameter("rule_id_column")]
    public string RuleId { get; set; } = "rule_id";

    /// <summary>The column of a target's gateway.</summary>
    [Parameter("gw_id_column")]
    public string GatewayId { get; set; } = "gw_id";

    /// <summary>The column of a priority, from 0, the best, to 255.</summary>
    [Parameter("priority_column")]
    public string Priority { get; set; } = "priority";

    /// <summary>The column of a target's weight, from 1 to 254.</summary>
    [Parameter("weight_column")]
    public string Weight { get; set; } = "weight";
}
