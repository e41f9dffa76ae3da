namespace Tandem.Modules.Permissions;

/// <summary>The parts of <c>load_backends</c>.</summary>
[Flags]
internal enum Backends
{
    None = 0,
    Address = 1,
    Trusted = 2,
    AllowFile = 4,
    DenyFile = 8,
}

[Module("permissions", About = "Admits requests by their source address, and checks pairs of URIs against rules.")]
[NoEffect("max_subnets", "trusted_cleanup_interval")]
internal sealed class PermissionsSettings
{
    /// <summary>The allow file of <c>allow_routing()</c>. A relative path starts at the config's folder.</summary>
    [Parameter("default_allow_file")]
    public string DefaultAllowFile { get; set; } = "permissions.allow";

    /// <summary>The deny file of <c>allow_routing()</c>.</summary>
    [Parameter("default_deny_file")]
    public string DefaultDenyFile { get; set; } = "permissions.deny";

    /// <summary>Whether <c>allow_routing</c> checks the further branches too.</summary>
    [Parameter("check_all_branches")]
    public bool ChecksAllBranches { get; set; } = true;

    /// <summary>What follows a base name in the name of its allow file.</summary>
    [Parameter("allow_suffix")]
    public string AllowSuffix { get; set; } = ".allow";

    /// <summary>What follows a base name in the name of its deny file.</summary>
    [Parameter("deny_suffix")]
    public string DenySuffix { get; set; } = ".deny";

    /// <summary>
    /// A file to read in place of the address table. A line is <c>group address [mask [port]] [tag]</c>, and <c>#</c>
    /// starts a comment.
    /// </summary>
    [Parameter("address_file")]
    public string AddressFile { get; set; } = "";

    /// <summary>The database that has the address and trusted tables.</summary>
    [Parameter("db_url")]
    public string DatabaseUrl { get; set; } = "";

    /// <summary>The table of addresses, subnets and names.</summary>
    [Parameter("address_table")]
    public string AddressTable { get; set; } = "address";

    /// <summary>The column of an address's group, which is 1 or more.</summary>
    [Parameter("grp_col")]
    public string GroupColumn { get; set; } = "grp";

    /// <summary>The column of an IP address or a DNS name.</summary>
    [Parameter("ip_addr_col")]
    public string AddressColumn { get; set; } = "ip_addr";

    /// <summary>The column of a prefix length, in which 0 means one host.</summary>
    [Parameter("mask_col")]
    public string MaskColumn { get; set; } = "mask";

    /// <summary>The column of a port, in which 0 means any.</summary>
    [Parameter("port_col")]
    public string PortColumn { get; set; } = "port";

    /// <summary>1 keeps the trusted table in memory; 0 asks the database at each <c>allow_trusted</c>.</summary>
    [Parameter("db_mode", Min = 0, Max = 1)]
    public int DatabaseMode { get; set; }

    /// <summary>The table of trusted peers.</summary>
    [Parameter("trusted_table")]
    public string TrustedTable { get; set; } = "trusted";

    /// <summary>The column of a trusted peer's address, which is compared as text.</summary>
    [Parameter("source_col")]
    public string SourceColumn { get; set; } = "src_ip";

    /// <summary>The column of its transport, which may also be <c>any</c> or <c>none</c>.</summary>
    [Parameter("proto_col")]
    public string TransportColumn { get; set; } = "proto";

    /// <summary>The column of a POSIX basic pattern for the From URI.</summary>
    [Parameter("from_col")]
    public string FromColumn { get; set; } = "from_pattern";

    /// <summary>The column of a POSIX basic pattern for the Request-URI as it was received.</summary>
    [Parameter("ruri_col")]
    public string RequestUriColumn { get; set; } = "ruri_pattern";

    /// <summary>The column of a row's tag, in both tables.</summary>
    [Parameter("tag_col")]
    public string TagColumn { get; set; } = "tag";

    /// <summary>The column that orders trusted rows: the highest first if they are cached, else the lowest.</summary>
    [Parameter("priority_col")]
    public string PriorityColumn { get; set; } = "priority";

    /// <summary>The AVP that gets the tag of a row that matches.</summary>
    [Parameter("peer_tag_avp")]
    public void SetTagAvp(ParameterSite site) => TagAvp = site.Text().IsEmpty ? null : site.Parse<AvpName>();

    public AvpName? TagAvp { get; private set; }

    /// <summary>Whether <c>allow_trusted</c> adds the tag of every matching row, and returns their number.</summary>
    [Parameter("peer_tag_mode")]
    public bool TagsAllMatches { get; set; }

    /// <summary>
    /// Which of several subnets matches: with 0 that of the lowest group, and then the first row; with 1 the narrowest.
    /// </summary>
    [Parameter("subnet_match_mode")]
    public bool MatchesNarrowest { get; set; }

    /// <summary>
    /// What to load, as a sum: 1 addresses, 2 trusted peers, 4 the default allow file, 8 the default deny file.
    /// </summary>
    [Parameter("load_backends", Min = 1, Max = int.MaxValue)]
    public int LoadedBackends { get; set; } = 0xFFFF;

    /// <summary>The seconds after a reload in which another is refused.</summary>
    [Parameter("reload_delta")]
    public int ReloadDelta { get; set; }

    public bool Loads(Backends backend) => ((Backends)LoadedBackends).HasFlag(backend);

    public void AddTag(Run run, Value tag)
    {
        if (TagAvp is { } name && !tag.IsNull)
        {
            run.Avps.Push(name, tag);
        }
    }
}
