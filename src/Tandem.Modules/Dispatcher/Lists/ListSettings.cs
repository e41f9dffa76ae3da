namespace Tandem.Modules.Dispatcher;

/// <summary>Where the destinations come from, and what a line leaves to the module.</summary>
[Module("dispatcher")]
internal sealed class ListSettings(RoutingProgram program) : Module
{
    private const int ResolvesAtLoad = 1;
    private const int ResolvesAtMatch = 2;
    private const int ResolvesOnTimer = 4;
    private const int ResolvesServices = 8;

    /// <summary>The file of destinations, which is read unless <c>db_url</c> is set.</summary>
    [Parameter("list_file")]
    public string File { get; set; } = "/etc/kamailio/dispatcher.list";

    /// <summary>The database that has the table of destinations.</summary>
    [Parameter("db_url")]
    public string DatabaseUrl { get; set; } = "";

    /// <summary>The table of destinations, in any version from 1 to 4.</summary>
    [Parameter("table_name")]
    public string Table { get; set; } = "dispatcher";

    /// <summary>The column with the set's number.</summary>
    [Parameter("setid_col")]
    public string SetColumn { get; set; } = "setid";

    /// <summary>The column with the URI.</summary>
    [Parameter("destination_col")]
    public string UriColumn { get; set; } = "destination";

    /// <summary>The column with the flags.</summary>
    [Parameter("flags_col")]
    public string FlagsColumn { get; set; } = "flags";

    /// <summary>The column with the priority.</summary>
    [Parameter("priority_col")]
    public string PriorityColumn { get; set; } = "priority";

    /// <summary>The column with the attributes.</summary>
    [Parameter("attrs_col")]
    public string AttributesColumn { get; set; } = "attrs";

    /// <summary>More columns to add to the attributes, as <c>attribute=column;…</c>.</summary>
    [Parameter("ds_db_extra_attrs")]
    public string ExtraAttributes { get; set; } = "";

    /// <summary>Gives <c>none=yes</c> to a destination without attributes.</summary>
    [Parameter("ds_attrs_none")]
    public bool FillsInAttributes { get; set; }

    /// <summary>With 1 a bad destination fails the whole load; with 0 it is logged and left out.</summary>
    [Parameter("ds_load_mode")]
    public bool IsStrict { get; set; }

    /// <summary>Keeps the last destination of each set out of the rotation, as the last resort.</summary>
    [Parameter("use_default")]
    public bool UsesDefault { get; set; }

    /// <summary>The seconds that must pass between two changes of the list.</summary>
    [Parameter("reload_delta")]
    public int ReloadSeconds { get; set; }

    /// <summary>The socket of a destination that names none.</summary>
    [Parameter("ds_default_socket")]
    public Text DefaultSocketAddress { get; set; }

    /// <summary>As <c>ds_default_socket</c>, which it outranks, by the socket's name.</summary>
    [Parameter("ds_default_sockname")]
    public Text DefaultSocketName { get; set; }

    /// <summary>
    /// When host names are looked up for <c>ds_is_from_list</c>, as a sum: 1 at each load, 2 at each match, 4 at each
    /// load and each <c>ds_dns_interval</c>. 8, for SRV records, is refused.
    /// </summary>
    [Parameter("ds_dns_mode", Min = 0, Max = 15)]
    public int DnsMode { get; set; } = ResolvesAtLoad;

    /// <summary>The seconds between look-ups with <c>ds_dns_mode</c> 4.</summary>
    [Parameter("ds_dns_interval")]
    public int DnsSeconds { get; set; } = 600;

    /// <summary>The seconds for which a host's addresses are kept without asking again, between loads.</summary>
    [Parameter("ds_dns_ttl")]
    public int DnsLifetimeSeconds { get; set; }

    public ListenSocket? DefaultSocket { get; private set; }

    public bool LooksUpAtLoad => (DnsMode & (ResolvesAtLoad | ResolvesOnTimer)) != 0;

    public bool LooksUpAtMatch => (DnsMode & ResolvesAtMatch) != 0;

    public bool LooksUpOnTimer => (DnsMode & ResolvesOnTimer) != 0;

    public override void Validate()
    {
        if ((DnsMode & ResolvesServices) != 0)
        {
            throw new ConfigException(
                "ds_dns_mode 8 is not supported: sources are matched by A and AAAA records only", "leave out the 8");
        }

        DefaultSocket = SendingSocket.Find(program, DefaultSocketName, DefaultSocketAddress).OrThrow();
    }
}
