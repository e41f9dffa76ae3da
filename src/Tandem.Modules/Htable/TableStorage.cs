using System.Buffers;
using System.Text;
using Tandem.Data;

namespace Tandem.Modules.Htable;

/// <summary>Loads tables from a database, and writes them back. All of it blocks, so none is for a worker.</summary>
[Module("htable")]
internal sealed class TableStorage(HtableModule htable, Databases databases, Server server) : Module
{
    private Database? _database;
    private bool _wasInUse;

    /// <summary>The database of the tables that have a <c>dbtable</c>. Without it they start empty.</summary>
    [Parameter("db_url")]
    public string? Url { get; set; }

    /// <summary>The column of the key.</summary>
    [Parameter("key_name_column")]
    public string KeyColumn { get; set; } = "key_name";

    /// <summary>The column that says whether a key is plain (0) or gathers its rows as <c>key[0]</c>… (1).</summary>
    [Parameter("key_type_column")]
    public string KeyTypeColumn { get; set; } = "key_type";

    /// <summary>The column that says whether the value is a text (0) or a number (1).</summary>
    [Parameter("value_type_column")]
    public string ValueTypeColumn { get; set; } = "value_type";

    /// <summary>The column of the value.</summary>
    [Parameter("key_value_column")]
    public string ValueColumn { get; set; } = "key_value";

    /// <summary>The column of the Unix time at which an item expires.</summary>
    [Parameter("expires_column")]
    public string ExpiresColumn { get; set; } = "expires";

    /// <summary>Added to an array's key, it names the item that holds the array's length.</summary>
    [Parameter("array_size_suffix")]
    public string SizeSuffix { get; set; } = "::size";

    /// <summary>Whether the times of items are loaded and stored, in tables that have <c>autoexpire</c>.</summary>
    [Parameter("db_expires")]
    public bool KeepsTimes { get; set; }

    public bool Serves(HashTable table) => _database is not null && table.Definition.DbTable.Length > 0;

    public override void Validate() => _database = Url is null or "" ? null : databases.Find(Url);

    public override void Start()
    {
        HtableModule? previous = server.Changeover.Running<HtableModule>();
        try
        {
            foreach (HashTable table in htable.Tables)
            {
                Fill(table, previous?.Find(table.Name));
            }
        }
        catch (Exception error) when (error is DatabaseException or ConfigException)
        {
            throw new ConfigException($"htable: {error.Message}");
        }

        foreach (HashTable dropped in previous?.Tables.Where(table => htable.Find(table.Name) is null) ?? [])
        {
            server.Changeover.Note($"the hash table {dropped.Name} is dropped, with its items");
        }

        server.Changeover.OnceAccepted(() => _wasInUse = true);
    }

    public override void Stop()
    {
        if (!_wasInUse || server.Program is null)
        {
            return;
        }

        // At the server's end every table goes; at a swap, those that the next program does not share.
        HtableModule? heir = server.Changeover.Running<HtableModule>();
        foreach (HashTable table in htable.Tables.Where(table => heir == htable || !table.Shares(heir?.Find(table.Name))))
        {
            try
            {
                if (Serves(table) && table.Definition.IsStoredAtEnd)
                {
                    Store(table);
                }
            }
            catch (DatabaseException error)
            {
                server.Log.Write(LogLevel.Error, "htable", $"the table {table.Name} was not stored: {error.Message}");
            }
        }
    }

    /// <summary>A bad row fails it, and the items stay as they were.</summary>
    public void Reload(HashTable table) => table.Replace(Read(table, isStrict: true), SourceOf(table));

    /// <summary>Replaces the rows with the items, in one transaction. A table with <c>cols</c> is left alone.</summary>
    public void Store(HashTable table)
    {
        if (table.Definition.Columns.Length > 0)
        {
            return;
        }

        bool hasTimes = HasTimes(table);
        Statement RowOf(Item item)
        {
            Value text = item.Value.IsText ? item.Value : Text.From(item.Value.ToString());
            Statement row = $"{(Value)item.Key}, 0, {(item.Value.IsText ? 0 : 1)}, {text}";
            return hasTimes ? (Statement)$"({row}, {item.ExpiresAt})" : (Statement)$"({row})";
        }

        var report = new LoadReport(server.Log, "htable", isStrict: false);
        using var writer = new TableRewrite(_database!, table.Definition.DbTable, ColumnsOf(table));
        writer.Replace(table.List(), RowOf, (item, fault) => report.Skip($"{table.Name}=>{item.Key}: {fault}"));
    }

    private static Text Pack(Row row, TableDefinition definition)
    {
        var packed = new ArrayBufferWriter<byte>();
        for (int column = 1; column < row.Count; column++)
        {
            packed.Write(Encoding.UTF8.GetBytes(column > 1 ? definition.ColumnDelimiter : ""));
            packed.Write(row.IsNull(column) ? Encoding.UTF8.GetBytes(definition.NullMark) : row.Bytes(column));
        }

        return new Text(packed.WrittenSpan.ToArray(), Origin.Service);
    }

    // As in Kamailio, a number that is none counts as 0.
    private static Value ReadValue(Row row) => row.Integer(2, 0, 1) == 1
        ? Value.TryParseDecimal(row.Keep(3).Trim().Span, out long number) ? number : 0
        : row.Keep(3);

    // A new program keeps the items of the one before, unless it names another source.
    private void Fill(HashTable table, HashTable? earlier)
    {
        if (earlier is not null && (!Serves(table) || earlier.Source == SourceOf(table)))
        {
            table.Share(earlier);
            if (earlier.Definition.Lifetime == 0 && table.Definition.Lifetime > 0)
            {
                server.Changeover.Note($"old items of the hash table {table.Name} expire only once set again");
            }

            return;
        }

        if (Serves(table))
        {
            table.Replace(Read(table, isStrict: false), SourceOf(table));
        }

        if (earlier is not null)
        {
            server.Changeover.Note($"the hash table {table.Name} has another source, whose rows replace its items");
        }
    }

    private bool HasTimes(HashTable table) =>
        KeepsTimes && table.Definition is { Lifetime: > 0, Columns.Length: 0 };

    private string[] ColumnsOf(HashTable table) => table.Definition.Columns switch
    {
        [] when HasTimes(table) => [KeyColumn, KeyTypeColumn, ValueTypeColumn, ValueColumn, ExpiresColumn],
        [] => [KeyColumn, KeyTypeColumn, ValueTypeColumn, ValueColumn],
        var own => own,
    };

    private string SourceOf(HashTable table) =>
        $"{_database} {table.Definition.DbTable} {string.Join(',', table.Definition.Columns)}";

    private ItemStore Read(HashTable table, bool isStrict)
    {
        var load = new Load(table, htable.Capacity, new ItemStore(server.Secret));
        var report = new LoadReport(server.Log, "htable", isStrict);
        using TableReader reader = _database!.OpenReader();
        reader.Read(table.Definition.DbTable, ColumnsOf(table), row =>
        {
            try
            {
                Add(load, row);
            }
            catch (RowException fault)
            {
                report.Skip($"table {table.Definition.DbTable}: {TableReader.Describe(row)}: {fault.Message}");
            }
        });
        return load.Items;
    }

    private void Add(Load load, Row row)
    {
        Text key = row.IsNull(0) ? throw new RowException("it has no key") : row.Keep(0);
        if (load.Table.Definition.Columns.Length > 0)
        {
            load.Put(key, Pack(row, load.Table.Definition));
            return;
        }

        long expiresAt = HasTimes(load.Table) ? Math.Max(0, row.Integer(4) ?? 0) : 0;
        if (expiresAt > 0 && expiresAt < load.Table.Now)
        {
            return;
        }

        Value value = ReadValue(row);
        if (row.Integer(1, 0, 1) == 1)
        {
            int length = load.ArrayLengths[key] = load.ArrayLengths.GetValueOrDefault(key) + 1;
            load.Put(Text.From($"{key}{SizeSuffix}", Origin.Service), length);
            key = Text.From($"{key}[{length - 1}]", Origin.Service);
        }

        load.Put(key, value, expiresAt);
    }

    private sealed record Load(HashTable Table, long Capacity, ItemStore Items)
    {
        public Dictionary<Text, int> ArrayLengths { get; } = [];

        public void Put(Text key, Value value, long expiresAt = 0)
        {
            using ItemStore.Entry entry = Items.Open(key);
            if (!entry.TryPut(value, expiresAt > 0 ? expiresAt : Table.Now + Table.Definition.Lifetime, Capacity))
            {
                throw new ConfigException($"the table {Table.Name} needs more than max_memory ({Capacity >> 20} MB)");
            }
        }
    }
}
