using Tandem.Data;
using Tandem.Modules.Acc;

namespace Tandem.Modules.SipTrace;

/// <summary>Queues traced messages for their table, so that no call waits for the database.</summary>
[Module("siptrace")]
internal sealed class TraceTable(Server server, Databases databases, TraceSettings settings) : Module
{
    /// <summary>With this many bytes of rows waiting, further messages are not stored.</summary>
    public const int MaxWaitingBytes = RowQueue.MaxBytes / 2;

    private const int Version = 4;

    private static readonly RowShape Shape = new(
        ["time_stamp"],
        [
            ("time_us", 0), ("callid", 255), ("traced_user", 255), ("msg", Message.MaxLength), ("method", 50),
            ("status", 255), ("fromip", 64), ("toip", 64), ("fromtag", 128), ("totag", 128), ("direction", 4),
        ]);

    private Database? _database;
    private RowQueue? _queue;

    /// <summary>The database.</summary>
    [Parameter("db_url")]
    public string Url { get; set; } = "mysql://kamailio:kamailiorw@localhost/kamailio";

    /// <summary>The table.</summary>
    [Parameter("table")]
    public string Table { get; set; } = "sip_trace";

    public override void Validate()
    {
        bool isNeeded = (settings.Stores && settings.ServesScript) || settings.ForAllTraffic.HasFlag(Sinks.Database);
        _database = isNeeded ? databases.Find(Url) : null;
    }

    public override void Start()
    {
        if (_database is not { } database)
        {
            return;
        }

        try
        {
            using TableReader reader = database.OpenReader();
            reader.CheckVersion(Table, Version);
        }
        catch (DatabaseException error)
        {
            throw new ConfigException($"siptrace: {error.Message}");
        }

        // Not acc's queue for the same database: traces must not crowd out the records of calls.
        _queue = server.State($"siptrace {Url}", () => new RowQueue(database, server.Log, "siptrace"));
        server.Changeover.OnceAccepted(() => _queue.Database = database);
    }

    public override void Stop()
    {
        // At the server's end, while the database is still open.
        if (server.Program?.Scope.Modules.Find<TraceTable>() == this)
        {
            _queue?.Dispose();
        }
    }

    /// <summary>False if too many rows wait.</summary>
    public bool TryAdd(Worker worker, Message message, in Capture capture, Watch? watch)
    {
        if (_queue!.Bytes >= MaxWaitingBytes)
        {
            return false;
        }

        // A column of text cannot hold a NUL, which a binary body may.
        byte[] bytes = message.Bytes.ToArray();
        bytes.AsSpan().Replace((byte)0, (byte)' ');
        Value Part(Extent extent) => new Text(bytes, extent.Start, extent.Length, Origin.Message);

        Extent method = message.IsRequest || !message.TryGetCSeq(out CSeq cseq) ? message.MethodName : cseq.MethodName;
        foreach (Text user in (ReadOnlySpan<Text>)[Text.Empty, .. watch?.Users ?? []])
        {
            Value[] values =
            [
                capture.Microseconds, Part(message.CallId), user, Part(Extent.All(bytes)), Part(method),
                Part(message.StatusText), Text.From(capture.From.ToString()), Text.From(capture.To.ToString()),
                Part(message.FromTag), Part(message.ToTag), Text.From(capture.DirectionName),
            ];
            _queue.TryAdd(worker.Loop, new AccRow(watch?.Table ?? Table, Shape, [capture.Time], values));
        }

        return true;
    }
}
