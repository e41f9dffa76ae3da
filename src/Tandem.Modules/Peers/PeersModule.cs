using Tandem.Data;

namespace Tandem.Modules.Peers;

[Module("peers", About = "One list of gateways, both to trust them and to send to them. It is Tandem's own.")]
[Raises("peers:up", "peers:down")]
internal sealed class PeersModule(RoutingProgram program, Databases databases, PeerProbing probing) : Module
{
    private const int Version = 1;

    private Database? _database;

    /// <summary>The database that has the table. Set this or <c>file</c>.</summary>
    [Parameter("db_url")]
    public string DatabaseUrl { get; set; } = "";

    /// <summary>The name of the table.</summary>
    [Parameter("table")]
    public string TableName { get; set; } = "peers";

    /// <summary>A CSV file with the table's columns. A relative path starts at the config's folder.</summary>
    [Parameter("file")]
    public string FileName { get; set; } = "";

    public Snapshot<PeerTable> Table => field ??= new Snapshot<PeerTable>(program.Server, "peers", _ => Read());

    public override void Validate()
    {
        if ((DatabaseUrl is "") == (FileName is ""))
        {
            throw new ConfigException("set either db_url or file");
        }

        _database = DatabaseUrl is "" ? null : databases.Find(DatabaseUrl);
    }

    public override void Start()
    {
        Table.Load();
        probing.Begin(() => Table.Current.Uris);
    }

    public override void Stop() => probing.End();

    private PeerTable Read()
    {
        // Without probes nothing would bring a peer back, so all start as up.
        LastTable last = program.Server.State("peers", () => new LastTable());
        var peers = new PeerTableBuilder(probing.IsOn ? last.Table : null);
        if (_database is null)
        {
            PeerFile.Read(program.Beside(FileName), peers);
        }
        else
        {
            using TableReader reader = _database.OpenReader();
            reader.CheckVersion(TableName, Version);
            reader.Read(TableName, PeerTableBuilder.Columns, peers.Add);
        }

        PeerTable table = peers.Build();
        var report = new LoadReport(program.Server.Log, "peers", isStrict: true);
        foreach (string warning in FindDeadEntries(table))
        {
            report.Warn(warning);
        }

        program.Server.Changeover.OnceAccepted(() => last.Table = table);
        return table;
    }

    private static IEnumerable<string> FindDeadEntries(PeerTable table)
    {
        foreach (Peer peer in table.Peers)
        {
            if (peer is { Sources: [], Uris: [] })
            {
                yield return $"`{peer.Name}` has no source and no URI";
            }

            foreach (PeerSource source in peer.Sources)
            {
                if (table.FindRival(source) is { } rival)
                {
                    yield return $"the source {source} of `{peer.Name}` can never match: `{rival.Name}` has it too";
                }
            }
        }
    }

    /// <summary>Carries what the probes have found from one table to the next, across programs too.</summary>
    private sealed class LastTable
    {
        public PeerTable? Table { get; set; }
    }
}
