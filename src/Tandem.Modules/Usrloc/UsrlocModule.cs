namespace Tandem.Modules.Usrloc;

/// <summary>The location service: tables of bindings that the registrar fills and reads.</summary>
[Module("usrloc", About = "Keeps the bindings that registrar saves, in memory or a database, and pings their phones.")]
[NoEffect("timer_procs")]
internal sealed class UsrlocModule(Server server) : Module
{
    public const int MaxTables = 64;

    private readonly OrderedDictionary<string, TableName> _names = [];
    private Locations? _locations;

    /// <summary>A binding has left its table because its time was up. Raised on the worker that is passed.</summary>
    public event Action<Worker, LocationTable, Binding>? Expired;

    /// <summary>The branch flag that marks a binding as behind NAT; -1 for none.</summary>
    [Parameter("nat_bflag", Min = -1, Max = 31)]
    public int NatFlag { get; set; } = -1;

    /// <summary>Whether the domain is part of an address of record.</summary>
    [Parameter("use_domain")]
    public bool UsesDomain { get; set; }

    /// <summary>Orders a user's bindings by their last refresh, and not by q.</summary>
    [Parameter("desc_time_order")]
    public bool PutsNewestFirst { get; set; }

    /// <summary>The seconds between two sweeps for expired bindings, and two writes of <c>db_mode</c> 2.</summary>
    [Parameter("timer_interval", Min = 0, Max = int.MaxValue)]
    public int TimerInterval { get; set; } = 60;

    /// <summary>
    /// A Contact refreshes the binding with its URI (0), and Call-ID (1) or Path (2), or Call-ID (3).
    /// </summary>
    [Parameter("matching_mode", Min = 0, Max = 3)]
    public int Matching { get; set; }

    /// <summary>The seconds for which a REGISTER with the stored CSeq is taken for a retransmission.</summary>
    [Parameter("cseq_delay", Min = 0, Max = int.MaxValue)]
    public int CSeqDelay { get; set; } = 20;

    /// <summary>A new table starts with 2 to the power of this many slots, and grows as it fills.</summary>
    [Parameter("hash_size")]
    public int HashBits { get; set; } = 10;

    /// <summary>Whether a binding ends with the connection that it was made over.</summary>
    [Parameter("handle_lost_tcp")]
    public bool DropsLost { get; set; }

    /// <summary>Whether a connection is closed when the last binding that was made over it expires.</summary>
    [Parameter("close_expired_tcp")]
    public bool ClosesExpired { get; set; }

    /// <summary>The XAVP whose fields are stored with a binding, and come back with it.</summary>
    [Parameter("xavp_contact")]
    public string? ContactXavp { get; set; }

    /// <summary>The registrar's <c>case_sensitive</c>, which management commands follow too.</summary>
    public bool IsCaseSensitive { get; set; }

    public bool WatchesExpiry => Expired is not null;

    public uint NatMask => NatFlag < 0 ? 0 : 1u << NatFlag;

    public Locations Locations => _locations ?? throw new InvalidOperationException("The module has not started.");

    /// <summary>Makes a table that no function names.</summary>
    [Parameter("preload")]
    public void Preload(string table) => Refer(table).OrThrow();

    public Parsed<TableName> Refer(string name)
    {
        if (_names.TryGetValue(name, out TableName? known))
        {
            return known;
        }

        if (_locations is not null)
        {
            return new Refusal($"there is no location table `{name}`", "name it in usrloc's `preload`");
        }

        if (name.Length == 0 || _names.Count == MaxTables)
        {
            return new Refusal($"a location table needs a name, and there can be no more than {MaxTables}");
        }

        return _names[name] = new TableName();
    }

    public override void Start()
    {
        _locations = server.State("usrloc", () => new Locations(server));
        _locations.DeclareGauge();
        foreach ((string name, TableName reference) in _names)
        {
            reference.Table = _locations.Open(name, 1 << Math.Clamp(HashBits, 8, 20));
        }

        server.Changeover.OnceAccepted(
            () => server.State("usrloc", () => Sweeper.Start(server.Workers[0], _locations, TimerInterval)));
    }

    public void RaiseExpired(Worker worker, LocationTable table, in Binding binding) =>
        Expired?.Invoke(worker, table, binding);
}
