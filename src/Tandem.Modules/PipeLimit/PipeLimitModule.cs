using Tandem.Data;

namespace Tandem.Modules.PipeLimit;

[Module("pipelimit", About = "Limits the rate of requests in named pipes, such as one for each trunk or user.")]
internal sealed class PipeLimitModule(Server server, Databases databases, PipeSettings settings) : Module
{
    private const int NoSuchPipe = -2;
    private const int NotLimited = 2;
    private const int DefaultRetrySeconds = 5;

    private Database? _database;
    private IntervalTimer? _timer;

    public PipeTable Pipes => field ??= server.State("pipelimit", () => new PipeTable());

    /// <summary>
    /// Counts the request in a pipe. Gives 1 if it may pass, -1 if not, 2 for the algorithm <c>NOP</c>, and -2 if there
    /// is no such pipe.
    /// </summary>
    [Function("pl_check")]
    public int Check(Run run, Text name) => Count(run, name, Pipes.Find(name), 0);

    /// <summary>
    /// The same, but makes the pipe if need be, as <c>TAILDROP</c>, <c>RED</c>, <c>NETWORK</c>, <c>FEEDBACK</c> or
    /// <c>NOP</c>. A limit over 0 replaces that of a pipe that exists.
    /// </summary>
    [Function("pl_check")]
    public int Check(Run run, Text name, Text algorithm, int limit) => limit < 0
        ? run.Fail($"the limit is {limit}, and must not be negative")
        : Count(run, name, Pipes.Find(name) ?? Create(run, name, algorithm, limit), limit);

    /// <summary>Whether there is such a pipe.</summary>
    [Function("pl_active")]
    public bool Exists(Text name) => Pipes.Find(name) is not null;

    /// <summary>
    /// Answers with <c>reply_code</c>. One number is the <c>Retry-After</c>, where 0 stands for 5; between two it is
    /// drawn at random.
    /// </summary>
    [Function("pl_drop", Routes.Request | Routes.Branch | Routes.Failure | Routes.OnSend)]
    public bool Drop(Run run, int? least = null, int? most = null)
    {
        long? seconds = (least, most) switch
        {
            (null, _) or (0, 0) => null,
            (0, null) => DefaultRetrySeconds,
            ({ } low, { } high) when high > low => run.Worker.Random.NextInt64(low, high + 1L),
            _ => least,
        };
        int before = run.ReplyHeaders.Length;
        if (seconds is { } wait)
        {
            run.ReplyHeaders.Write("Retry-After: "u8);
            run.ReplyHeaders.Write(Math.Max(0, wait));
            run.ReplyHeaders.WriteLine();
        }

        bool isSent = Replies.Send(run, settings.ReplyCode, settings.ReplyReason.Span);
        run.ReplyHeaders.Truncate(before);
        return isSent;
    }

    public override void Validate() => _database = settings.Url is "" ? null : databases.Find(settings.Url);

    public override void Start()
    {
        Dictionary<Text, (Algorithm, int)> stored = _database is null ? [] : Read(_database);
        server.Changeover.OnceAccepted(() =>
        {
            Pipes.Store(stored);
            _timer = new IntervalTimer(server, Pipes, settings);
            _timer.Start();
        });
    }

    public override void Stop() => _timer?.Stop();

    private static int Count(Run run, Text name, Pipe? pipe, int limit)
    {
        if (pipe is null)
        {
            run.Note($"there is no pipe `{name}`");
            return NoSuchPipe;
        }

        bool passes = pipe.Admit(limit, out PipeState state);
        run.Note(
            $"request {state.Count} of this interval in pipe `{name}` ({Pipe.NameOf(state.Algorithm)} {state.Limit})");
        return (passes, state.Algorithm) switch
        {
            (false, _) => -1,
            (_, Algorithm.Nop) => NotLimited,
            _ => 1,
        };
    }

    private Pipe? Create(Run run, Text name, Text algorithmName, int limit)
    {
        if (Pipe.ParseAlgorithm(algorithmName.ToString()) is not { } algorithm)
        {
            run.Error($"`{algorithmName}` is not TAILDROP, RED, NETWORK, FEEDBACK or NOP");
            return null;
        }

        Pipe? pipe = name.Length is > 0 and <= PipeTable.MaxNameLength ? Pipes.Add(name, algorithm, limit) : null;
        if (pipe is null)
        {
            run.Complain(
                LogLevel.Error,
                $"pipelimit takes {PipeTable.MaxPipes} pipes, with names of 1 to {PipeTable.MaxNameLength} bytes");
        }

        return pipe;
    }

    private Dictionary<Text, (Algorithm, int)> Read(Database database)
    {
        Dictionary<Text, (Algorithm, int)> stored = [];
        try
        {
            using TableReader reader = database.OpenReader();
            reader.CheckVersion(settings.Table, 1);
            reader.Read(settings.Table, [settings.NameColumn, settings.AlgorithmColumn, settings.LimitColumn], row =>
            {
                Algorithm algorithm = Pipe.ParseAlgorithm(row.String(1) ?? "")
                    ?? throw new RowException("its algorithm is not TAILDROP, RED, NETWORK, FEEDBACK or NOP");
                if (!stored.TryAdd(row.Keep(0), (algorithm, row.Integer(2, int.MinValue, int.MaxValue) ?? 0)))
                {
                    throw new RowException("its name is there twice");
                }
            });
        }
        catch (DatabaseException error)
        {
            throw new ConfigException($"pipelimit: {error.Message}");
        }

        return stored.Count <= PipeTable.MaxPipes
            ? stored
            : throw new ConfigException($"pipelimit: table {settings.Table} has over {PipeTable.MaxPipes} pipes");
    }
}
