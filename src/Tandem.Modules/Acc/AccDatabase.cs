using Tandem.Script.Binding;
using Tandem.Script.Variables;

namespace Tandem.Modules.Acc;

/// <summary>Sends records to their tables. No call waits for a row that a flag asked for.</summary>
[Module("acc")]
internal sealed class AccDatabase(AccColumns columns, Databases databases, Server server, Scope scope) : Module
{
    private readonly DatabaseLink _link = new(databases, "acc");
    private Format? _answeredTable;
    private Format? _missedTable;
    private RowQueue? _queue;

    /// <summary>The database. Without one, records go to the log only.</summary>
    [Parameter("db_url")]
    public string Url { get; set; } = "";

    /// <summary>The flag of a transaction that gets a row when it succeeds; -1 for none.</summary>
    [Parameter("db_flag", Min = -1, Max = 31)]
    public int AnsweredFlag { get; set; } = -1;

    /// <summary>The flag of an INVITE whose next failed attempt gets a row of missed calls. That clears it.</summary>
    [Parameter("db_missed_flag", Min = -1, Max = 31)]
    public int MissedFlag { get; set; } = -1;

    /// <summary>The table of transactions. Its name may hold variables.</summary>
    [Parameter("db_table_acc")]
    public Text AnsweredTable { get; set; } = Text.From("acc");

    /// <summary>The table of missed calls. Its name may hold variables.</summary>
    [Parameter("db_table_missed_calls")]
    public Text MissedTable { get; set; } = Text.From("missed_calls");

    /// <summary>
    /// With 0, <c>acc_db_request</c> waits for its row and tells of a failure. With 1 or 2 it queues it.
    /// </summary>
    [Parameter("db_insert_mode")]
    public int InsertMode { get; set; }

    public bool IsUsed => Url is not "";

    public uint AnsweredMask => IsUsed ? AccSettings.Mask(AnsweredFlag) : 0;

    public uint MissedMask => IsUsed ? AccSettings.Mask(MissedFlag) : 0;

    /// <summary>Reads a parameter that counts only with a database.</summary>
    public static T Parse<T>(string parameter, Text value, Scope scope)
        where T : IArgument<T> => T.Parse(value, scope).TryGet(out T? parsed, out Refusal? refusal)
        ? parsed
        : throw new ConfigException($"{parameter}: {refusal.Message}", refusal.Help);

    public override void Validate()
    {
        if (IsUsed)
        {
            _link.Find(Url);
            _answeredTable = Parse<Format>("db_table_acc", AnsweredTable, scope);
            _missedTable = Parse<Format>("db_table_missed_calls", MissedTable, scope);
            columns.Prepare(scope);
        }
    }

    public override void Start()
    {
        if (IsUsed)
        {
            _link.Connect();
            _queue = server.State(Url, () => new RowQueue(_link.Database, server.Log));
            server.Changeover.OnceAccepted(() => _queue.Database = _link.Database);
        }
        else if (AnsweredFlag >= 0 || MissedFlag >= 0)
        {
            server.Log.Write(LogLevel.Warning, "acc", "db_flag and db_missed_flag write nothing without db_url");
        }
    }

    public override void Stop()
    {
        // After a swap the workers go on. At the end this must come before text tables are saved.
        if (server.Program?.Scope == scope)
        {
            _queue?.Dispose();
        }
    }

    /// <summary>Queues the record of a flagged transaction.</summary>
    public void Add(Run run, in AccRecord record)
    {
        Format table = record.Event == AccEvent.Missed ? _missedTable! : _answeredTable!;
        Enqueue(run, columns.RowsOf(run, table.Evaluate(run).ToString(), record));
    }

    /// <summary>False, and logged, if the record is not written, or with <c>db_insert_mode</c> not queued.</summary>
    public ValueTask<bool> InsertAsync(Run run, string table, in AccRecord record)
    {
        List<AccRow> rows = columns.RowsOf(run, table, record);
        return InsertMode == 0
            ? new RowWriter(server.Log, statement => _link.QueryAsync(run, statement)).WriteAsync(rows)
            : new(Enqueue(run, rows));
    }

    /// <summary>False, and logged, if the queue is full.</summary>
    public bool Enqueue(Run run, List<AccRow> rows)
    {
        bool areQueued = true;
        foreach (AccRow row in rows)
        {
            areQueued &= _queue!.TryAdd(run.Worker.Loop, row);
        }

        return areQueued;
    }
}
