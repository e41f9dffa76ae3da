using System.Runtime.InteropServices;
using Tandem.Data;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Permissions;

/// <summary>Looks requests up in the trusted table, in memory or in the database.</summary>
[Module("permissions")]
internal sealed class TrustedFunctions(PermissionsSettings settings, Databases databases, Server server) : Module
{
    private const int NotTrusted = -1;

    private Database? _database;
    private Statement _columns;
    private Snapshot<TrustedTable>? _table;

    /// <summary>For a command.</summary>
    public Snapshot<TrustedTable> RequireTable() =>
        _table ?? throw new RpcException(500, "the trusted table is not cached: see db_url, db_mode and load_backends");

    public override void Validate()
    {
        bool isUsed = settings.DatabaseUrl is not "" && settings.Loads(Backends.Trusted);
        _database = isUsed ? databases.Find(settings.DatabaseUrl) : null;
        _columns = SqlName.List(TrustedRows.Columns(settings));
    }

    public override void Start()
    {
        if (_database is not { } database)
        {
            return;
        }

        if (settings.DatabaseMode == 0)
        {
            CheckVersion(database);
            return;
        }

        _table = new Snapshot<TrustedTable>(server, "permissions", previous =>
            TrustedTable.Read(
                database, settings, new LoadReport(server.Log, "permissions", isStrict: previous is not null)));
        _table.Load();
    }

    /// <summary>Whether a row has the request's source address and transport, and patterns that fit it.</summary>
    [Function("allow_trusted")]
    [IdentifiesSender]
    public ValueTask<int> AllowTrusted(Run run)
    {
        Span<byte> address = stackalloc byte[IpAddress.MaxTextLength];
        Text source = run.Arena.Copy(address[..run.Source.Address.Format(address)], Origin.Message);
        return Check(run, source, run.Socket.Transport, null);
    }

    /// <summary>The same for another address and transport, which may be <c>any</c>.</summary>
    [Function("allow_trusted")]
    [IdentifiesSender]
    public ValueTask<int> AllowTrusted(Run run, Text address, Text transport) => Check(run, address, transport, null);

    /// <summary>The same with a URI in place of the one in From.</summary>
    [Function("allow_trusted")]
    [IdentifiesSender]
    public ValueTask<int> AllowTrusted(Run run, Text address, Text transport, Text uri) =>
        Check(run, address, transport, uri);

    private ValueTask<int> Check(Run run, Text source, Text transportName, Text? uri)
    {
        Transport transport = TrustedRule.ParseTransport(transportName.Span);
        return transport == Transport.Other
            ? new(run.Fail($"`{transportName}` is not a transport"))
            : Check(run, source, transport, uri);
    }

    private ValueTask<int> Check(Run run, Text source, Transport transport, Text? uri)
    {
        if (_database is null)
        {
            return new(run.Fail("there is no trusted table: see db_url and load_backends"));
        }

        NameAddress from = default;
        if (uri is null && !run.Message.TryGetFrom(out from))
        {
            return new(run.Fail("the request has no valid From"));
        }

        Text caller = uri ?? run.TextOf(from.Uri);
        return _table is null
            ? QueryAsync(run, _database, source, transport, caller)
            : new(Match(run, _table.Current.RulesOf(source), transport, caller));
    }

    private async ValueTask<int> QueryAsync(Run run, Database database, Text source, Transport transport, Text caller)
    {
        var table = new SqlName(settings.TrustedTable);
        var column = new SqlName(settings.SourceColumn);
        QueryResult result =
            await databases.QueryAsync(run, database, $"select {_columns} from {table} where {column} = {source}");

        // Kamailio tries these from the lowest priority up (own/permissions/trusted-order-uncached.flow).
        List<TrustedRule> rules = [.. ReadRules(run, result).OrderBy(rule => rule.Priority)];
        return Match(run, CollectionsMarshal.AsSpan(rules), transport, caller);
    }

    /// <summary>A bad row is logged, and does not keep the others from matching.</summary>
    private List<TrustedRule> ReadRules(Run run, QueryResult result)
    {
        void Skip(Row row, string fault) =>
            run.Error($"table {settings.TrustedTable}: {TableReader.Describe(row)}: {fault}");

        var rows = new TrustedRows(Skip);
        List<TrustedRule> rules = [];
        result.ForEach(row =>
        {
            try
            {
                if (rows.Read(row) is { } rule)
                {
                    rules.Add(rule);
                }
            }
            catch (RowException fault)
            {
                Skip(row, fault.Message);
            }
        });
        return rules;
    }

    private int Match(Run run, ReadOnlySpan<TrustedRule> rules, Transport transport, Text caller)
    {
        int count = 0;
        foreach (TrustedRule rule in rules)
        {
            // As in Kamailio, the Request-URI is the one received (own/permissions/trusted-edges.flow).
            if (rule.Matches(transport, caller.Span, run.Message[run.Message.RequestUri]))
            {
                run.Note($"trusted row ({rule}) admits {caller}");
                settings.AddTag(run, rule.Tag);
                count++;
                if (!settings.TagsAllMatches)
                {
                    break;
                }
            }
        }

        if (count == 0)
        {
            run.Note($"of {rules.Length} trusted rows with that address, none fits the transport and {caller}");
        }

        return count == 0 ? NotTrusted : count;
    }

    private void CheckVersion(Database database)
    {
        try
        {
            using TableReader reader = database.OpenReader();
            reader.CheckVersion(settings.TrustedTable, TrustedRows.Version);
        }
        catch (DatabaseException error)
        {
            throw new ConfigException($"permissions: {error.Message}");
        }
    }
}
