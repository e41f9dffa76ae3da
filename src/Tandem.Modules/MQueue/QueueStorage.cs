using Tandem.Data;
using Connection = Tandem.Data.Connection;

namespace Tandem.Modules.MQueue;

/// <summary>
/// Moves items between a queue and the table of its name: out of the table at the start, and into it at the end. All of
/// it blocks, so none is for a worker.
/// </summary>
[Module("mqueue")]
internal sealed class QueueStorage(MQueueModule mqueue, Databases databases, RoutingProgram program) : Module
{
    private const int RowsOfBatch = 200;

    private static readonly string[] Columns = ["key", "val"];

    // The rows that were taken out, until it is sure that the program runs.
    private readonly List<(NamedQueue Queue, List<QueueItem> Rows)> _taken = [];
    private Database? _database;
    private bool _wasInUse;

    /// <summary>Has a table with <c>key</c> and <c>val</c> for each queue that has a <c>dbmode</c>.</summary>
    [Parameter("db_url")]
    public string? Url { get; set; }

    private Server Server => program.Server;

    public override void Validate()
    {
        _database = Url is null or "" ? null : databases.Find(Url);
        if (_database is null && mqueue.Queues.FirstOrDefault(one => one.IsReadAtStart || one.IsStoredAtEnd) is { } queue)
        {
            throw new ConfigException($"the queue {queue.Name} has a dbmode, and mqueue has no db_url");
        }
    }

    public override void Listen()
    {
        MQueueModule? running = Server.Changeover.Running<MQueueModule>();
        foreach (NamedQueue queue in mqueue.Queues.Where(queue => queue.IsReadAtStart && running?.Find(queue.Name) is null))
        {
            try
            {
                Load(queue);
            }
            catch (DatabaseException error)
            {
                throw new ConfigException($"mqueue: {error.Message}");
            }
        }

        program.Events.Starting.AddFirst(OnStarting);
    }

    public override void Stop()
    {
        // A start or a reload that is refused gives back what it took.
        _taken.ForEach(taken => Store(taken.Queue, taken.Rows));
        _taken.Clear();

        // At the server's end every queue goes; at a swap, those that the next program lacks.
        MQueueModule? heir = Server.Changeover.Running<MQueueModule>();
        foreach (NamedQueue queue in mqueue.Queues.Where(queue => _wasInUse && queue.IsStoredAtEnd))
        {
            if (heir == mqueue || heir?.Find(queue.Name) is null)
            {
                Store(queue, queue.Items.TakeAll());
            }
        }
    }

    private static string? TryInsert(Connection connection, SqlName table, QueueItem[] items)
    {
        IEnumerable<Statement> rows = items.Select(item => (Statement)$"({(Value)item.Key}, {(Value)item.Content})");
        try
        {
            connection.Execute($"insert into {table} ({SqlName.List(Columns)}) values {Statement.Join(", ", rows)}");
            return null;
        }
        catch (DatabaseException error) when (error.Failure == Failure.Rejected)
        {
            return error.Message;
        }
    }

    private ValueTask<bool> OnStarting(Run run)
    {
        _wasInUse = true;
        _taken.Clear();
        return new(true);
    }

    private void Load(NamedQueue queue)
    {
        string table = queue.Name.ToString();
        List<QueueItem> rows = [];
        using (TableReader reader = _database!.OpenReader())
        {
            reader.Read(table, Columns, row =>
            {
                rows.Add(new QueueItem(row.Keep(0), row.Keep(1)));
                if (!mqueue.TryAdd(queue, rows[^1]))
                {
                    throw new RowException($"the queue needs more than max_memory ({mqueue.MaxMegabytes} MB)");
                }
            });
        }

        using Connection connection = _database.Open();
        connection.Execute($"delete from {new SqlName(table)}");
        _taken.Add((queue, rows));
    }

    /// <summary>An item that the table refuses, such as one too long for its column, costs no other.</summary>
    private void Store(NamedQueue queue, List<QueueItem> items)
    {
        var table = new SqlName(queue.Name.ToString());
        var report = new LoadReport(Server.Log, "mqueue", isStrict: false);
        try
        {
            using Connection connection = _database!.Open();
            foreach (QueueItem[] batch in items.Chunk(RowsOfBatch))
            {
                foreach (QueueItem item in TryInsert(connection, table, batch) is null ? [] : batch)
                {
                    if (TryInsert(connection, table, [item]) is { } fault)
                    {
                        report.Skip($"`{item.Key}` of the queue {queue.Name} was not stored: {fault}");
                    }
                }
            }
        }
        catch (DatabaseException error)
        {
            Server.Log.Write(LogLevel.Error, "mqueue", $"the queue {queue.Name} was not stored: {error.Message}");
        }
    }
}
