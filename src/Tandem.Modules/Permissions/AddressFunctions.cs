using Tandem.Data;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Permissions;

/// <summary>Looks addresses up in the address table or file. A row that matches adds its tag.</summary>
[Module("permissions")]
internal sealed class AddressFunctions(PermissionsSettings settings, Databases databases, RoutingProgram program)
    : Module
{
    private const int NoGroup = -1;
    private const string NotLoaded = "no addresses are loaded: see db_url, address_file and load_backends";

    private Database? _database;
    private Snapshot<AddressTable>? _table;

    /// <summary>For a command.</summary>
    public Snapshot<AddressTable> RequireTable() => _table ?? throw new RpcException(500, NotLoaded);

    public override void Validate() =>
        _database = settings.DatabaseUrl is "" ? null : databases.Find(settings.DatabaseUrl);

    public override void Start()
    {
        if (settings.Loads(Backends.Address) && (settings.AddressFile is not "" || _database is not null))
        {
            _table = new Snapshot<AddressTable>(program.Server, "permissions", Read);
            _table.Load();
        }
    }

    /// <summary>Whether a group has an IP address, or a DNS name as it is spelt, with a port.</summary>
    [Function("allow_address")]
    [IdentifiesSender]
    public bool AllowAddress(Run run, int group, Text address, int port) => Find(run, address, port, group) is not null;

    /// <summary>Whether a group has the address and port that the message came from.</summary>
    [Function("allow_source_address")]
    [IdentifiesSender]
    public bool AllowSource(Run run, int group = 1) =>
        Find(run, run.Source.Address, run.Source.Port, group) is not null;

    /// <summary>The group of an IP address or a DNS name, with a port; -1 if none has it.</summary>
    [Function("allow_address_group")]
    [IdentifiesSender]
    public int GroupOfAddress(Run run, Text address, int port) => Find(run, address, port, null)?.Group ?? NoGroup;

    /// <summary>The group of the address and port that the message came from; -1 if none has it.</summary>
    [Function("allow_source_address_group")]
    [IdentifiesSender]
    public int GroupOfSource(Run run) => Find(run, run.Source.Address, run.Source.Port, null)?.Group ?? NoGroup;

    private AddressRow? Find(Run run, Text address, int port, int? group)
    {
        if (IpAddress.TryParse(address.Span, out IpAddress parsed))
        {
            return Find(run, parsed, port, group);
        }

        // Kamailio adds no tag when it looks up the group of a name (own/permissions/rows-that-compete.flow).
        AddressTable? table = Current(run);
        AddressRow? row = table?.FindName(address, port, group);
        run.Note($"{Describe(table, row, $"{address}:{port}", group)}");
        return group is null ? row : WithTag(run, table, row);
    }

    private AddressRow? Find(Run run, IpAddress address, int port, int? group)
    {
        AddressTable? table = Current(run);
        AddressRow? row = table?.Find(address, port, group);
        run.Note($"{Describe(table, row, $"{address.ToString(brackets: true)}:{port}", group)}");
        return WithTag(run, table, row);
    }

    private string Describe(AddressTable? table, AddressRow? row, string sought, int? group)
    {
        if (row is not { } found)
        {
            return $"no address row{(group is null ? "" : $" of group {group}")} has {sought}";
        }

        string place = settings.AddressFile is "" ? "address row" : $"{settings.AddressFile}:{found.Number}";
        string addresses = found.PrefixLength == AddressRow.NoPrefix ? "by name" : $"{found.Subnet}";
        string port = found.Port == 0 ? "any port" : $"port {found.Port}";
        string tag = table!.TagOf(found) is { IsNull: false } given ? $", tag {given}" : "";
        return $"{place} (group {found.Group}, {addresses}, {port}{tag}) admits {sought}";
    }

    private AddressRow? WithTag(Run run, AddressTable? table, AddressRow? row)
    {
        if (table is not null && row is { } found)
        {
            settings.AddTag(run, table.TagOf(found));
        }

        return row;
    }

    private AddressTable? Current(Run run)
    {
        if (_table is null)
        {
            run.Error(NotLoaded);
        }

        return _table?.Current;
    }

    private AddressTable Read(AddressTable? previous)
    {
        var report = new LoadReport(program.Server.Log, "permissions", isStrict: previous is not null);
        AddressTableBuilder rows = settings.AddressFile is ""
            ? new AddressQuery(_database!, settings, report).Read()
            : new AddressFile(program.Beside(settings.AddressFile), report).Read();
        bool asksForGroups =
            program.Scope.Calls("allow_address_group") || program.Scope.Calls("allow_source_address_group");
        return rows.Build(settings.MatchesNarrowest, asksForGroups);
    }
}
