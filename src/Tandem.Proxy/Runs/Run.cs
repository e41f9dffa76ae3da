using Tandem.Proxy.Transactions;
using Tandem.Script.Runtime;

namespace Tandem.Proxy;

/// <summary>
/// One message on its way through the script: what functions and variables act on. A worker lends it out and takes it
/// back, so nothing may hold it, or a <see cref="Text"/> that it gave, after the run's end.
/// </summary>
internal sealed class Run(Worker worker) : Machine
{
    private RunState[] _states = [];
    private Target _target;
    private MessageMemo _memo;
    private AttributeSet? _attributes;
    private Text _logPrefix;
    private bool _isMakingPrefix;

    /// <summary>Null only while a config is loaded, when <c>modparamx</c> reads variables.</summary>
    public Worker Worker => worker;

    public RoutingProgram Program { get; private set; } = null!;

    public Server Server => Program.Server;

    public CoreSettings Settings => Program.Settings;

    /// <summary>As it was received. Reads and edits address these bytes.</summary>
    public Message Message
    {
        get;
        private set
        {
            field = value;
            _memo.Clear();
        }
    } = new();

    public EditList Edits { get; } = new();

    /// <summary>Counts the messages of a worker: <c>$mi</c>.</summary>
    public long Id { get; private set; }

    public Endpoint Source { get; set; }

    /// <summary>Where the message arrived.</summary>
    public ListenSocket Socket { get; set; } = null!;

    /// <summary>What the message came over, which may have closed since. Null for a datagram.</summary>
    public SipConnection? Connection { get; set; }

    /// <summary>0 for a datagram.</summary>
    public int ConnectionId => Connection?.Id ?? 0;

    /// <summary>Where it really arrived, if the script has changed <see cref="Socket"/>.</summary>
    public ListenSocket? FirstSocket { get; set; }

    /// <summary>The time of the message, fixed when it is first asked for.</summary>
    public DateTimeOffset Time
    {
        get => field == default ? field = Server.Network.UtcNow : field;
        set;
    }

    public RouteKind Kind { get; set; }

    /// <summary>The Request-URI as it now is, with <c>$du</c> and the rest of the first branch.</summary>
    public ref Target Target => ref _target;

    /// <summary>The further branches. Add to them with <see cref="AppendBranch"/>.</summary>
    public List<Target> Branches { get; } = [];

    /// <summary>The flags of <c>setflag</c>, which a transaction keeps.</summary>
    public uint Flags { get; set; }

    /// <summary>The flags of <c>setxflag</c>, which a transaction keeps.</summary>
    public ulong ExtendedFlags { get; set; }

    /// <summary>The flags of <c>setsflag</c>, which end with the run.</summary>
    public uint ScriptFlags { get; set; }

    public MessageMarks Marks { get; set; }

    /// <summary>From <c>set_advertised_address()</c>; empty if it was not called.</summary>
    public Text AdvertisedAddress { get; set; }

    public int AdvertisedPort { get; set; }

    /// <summary>Whole header lines for every local reply to this request.</summary>
    public MessageWriter ReplyHeaders { get; } = new(256);

    /// <summary>The body of local replies; its Content-Type goes in <see cref="ReplyHeaders"/>.</summary>
    public Text ReplyBody { get; set; }

    /// <summary>Where the message is being sent: set in <c>onsend_route</c>, and while edits are rendered.</summary>
    public Hop Outgoing { get; set; }

    /// <summary>The message as it is about to leave, in <c>onsend_route</c>.</summary>
    public Text OutgoingBytes { get; set; }

    /// <summary>Why the last attempt to forward failed, for <c>sl_reply_error()</c>.</summary>
    public ForwardError LastError { get; set; }

    /// <summary>The transaction that the message made or matched. It is not reused while the run holds it.</summary>
    public Transaction? Transaction
    {
        get;
        set
        {
            if (value == field)
            {
                return;
            }

            if (SharesAttributes)
            {
                // The run's texts may lie in them.
                field?.Attributes?.Share();
            }

            value?.Hold();
            field?.Release();
            field = value;
        }
    }

    /// <summary>The number of the branch that a branch, onsend or reply route is about; -1 elsewhere.</summary>
    public int BranchIndex { get; set; }

    /// <summary>
    /// The AVPs and XAVPs, made at first use. Once there is a transaction they are the transaction's.
    /// </summary>
    public AttributeSet Attributes => AttributesIfAny ?? Keep(worker?.SpareAttributes.Take() ?? new AttributeSet())!;

    /// <summary>The AVPs of all classes.</summary>
    public VisibleAvps Avps => new(this);

    /// <summary><see cref="Attributes"/> for a reader, which need not make them. Set it to use another run's.</summary>
    public AttributeSet? AttributesIfAny
    {
        get => SharesAttributes ? Transaction!.Attributes : _attributes;
        set
        {
            AttributesIfAny?.Share();
            Keep(value)?.Share();
        }
    }

    /// <summary>Whether <see cref="Attributes"/> are those of <see cref="Transaction"/>.</summary>
    internal bool SharesAttributes { get; set; }

    /// <summary>Names the call whose other messages wait while this run is parked; 0 for that of its Call-ID.</summary>
    internal ulong CallKey { get; set; }

    /// <summary>The key of its message's Call-ID.</summary>
    internal ulong CallIdKey =>
        _memo.CallIdKey != 0 ? _memo.CallIdKey : _memo.CallIdKey = worker.Gate.KeyOf(Message[Message.CallId]);

    internal ref MessageMemo Memo => ref _memo;

    /// <summary>A run that has no worker and a made-up message, on which a config's own variables are read.</summary>
    public static Run ForLoading(RoutingProgram program)
    {
        var run = new Run(null!);
        run.Begin(program, program.InitialLocals, 0);
        run.LoadPlaceholder();
        return run;
    }

    public bool Has(MessageMarks marks) => (Marks & marks) != 0;

    /// <summary>A part of the message, marked as text from outside.</summary>
    public Text TextOf(Extent extent) => new(Message.Buffer, extent.Start, extent.Length, Origin.Message);

    /// <summary>Null if the part is absent.</summary>
    public Value ValueOf(Extent extent) => extent.IsPresent ? TextOf(extent) : Value.Null;

    /// <summary>Parses the Request-URI as it now is. The parts refer to <c>Target.Uri</c>.</summary>
    public bool TryParseUri(out SipUri uri) => _memo.TryParseUri(_target.Uri, out uri);

    /// <summary>Gives the request another URI, which the next relay makes a branch of. Logs a refusal.</summary>
    public bool SetUri(Text uri)
    {
        if (uri.IsEmpty || uri.Span.ContainsAny((byte)'\r', (byte)'\n'))
        {
            Error("a Request-URI cannot be empty or hold a line end");
            return false;
        }

        _target.Uri = uri;
        Marks |= MessageMarks.UriIsNew;
        return true;
    }

    /// <summary>Adds a branch, or logs why not.</summary>
    public bool AppendBranch(in Target branch)
    {
        if (Branches.Count >= Settings.MaxBranches - 1)
        {
            LastError = ForwardError.TooManyBranches;
            Error($"a request cannot have more than max_branches ({Settings.MaxBranches}) branches");
            return false;
        }

        Branches.Add(branch);
        return true;
    }

    /// <summary>Makes other bytes the message and forgets the edits. After a failure nothing has changed.</summary>
    public ParseError ReplaceMessage(ReadOnlySpan<byte> bytes)
    {
        // Texts of this run still refer to the old one.
        var message = new Message();
        ParseError error = message.Load(bytes, Message.IsHttp);
        if (error == ParseError.None)
        {
            Message = message;
            Marks &= ~MessageMarks.Placeholder;
            Edits.Clear();
            _target.Uri = TextOf(message.RequestUri);
        }

        return error;
    }

    /// <summary>Runs a route on another message, and then goes on with the run's own.</summary>
    public async ValueTask RunOnAsync(Route route, Message other)
    {
        Message own = Message;
        var state = new MessageState(this);
        Message = other;
        MessageState.StartAfresh(this);
        await RunAsync(route);
        Message = own;
        state.Restore(this);
    }

    public T State<T>()
        where T : RunState, new()
    {
        foreach (RunState state in _states)
        {
            if (state is T found)
            {
                return found;
            }
        }

        var made = new T();
        _states = [.. _states, made];
        return made;
    }

    /// <summary>Runs a route as one of a kind, which may be inside another.</summary>
    public async ValueTask<RouteEnd> RunRouteAsync(Route route, RouteKind kind)
    {
        RouteKind outer = Kind;
        Kind = kind;
        RouteEnd end = await RunAsync(route);
        Kind = outer;
        return end;
    }

    /// <summary>Whether a level is enabled for this message.</summary>
    public bool Logs(LogLevel level, string module = ModuleAttribute.Core) =>
        level <= (worker?.OwnLogLevel ?? Server.Log.LevelOf(module));

    /// <summary>Logs a line about this message if its level is enabled.</summary>
    public void Log(LogLevel level, string source, string text)
    {
        if (Logs(level, source))
        {
            Emit(level, source, Text.From(text, Origin.Message));
        }
    }

    /// <summary>Logs whatever the level, with <c>log_prefix</c>.</summary>
    public void Emit(LogLevel level, string source, Text text, string? facility = null, LogAuthor? author = null)
    {
        Text prefix = Settings.RenewsLogPrefix ? MakeLogPrefix() : _logPrefix;
        int number = worker is null ? 0 : worker.Index + 1;
        LogContext about = LogContext.Of(this) with { Prefix = prefix, Worker = number };
        Server.Log.Emit(level, source, text, about, facility, author);
    }

    /// <summary>Logs what a sender can make the server say at will, a few lines a second.</summary>
    public void Complain(LogLevel level, string text) => worker?.Complaints.Write(level, text, LogContext.Of(this));

    public override void Error(string message)
    {
        if (Trace is not null)
        {
            Note(message);
        }

        string where = Place is { } place ? $"{place.Span}: {(place.Subject is "" ? "" : $"{place.Subject}: ")}" : "";
        Log(LogLevel.Error, "<script>", where + message);
    }

    internal void Begin(RoutingProgram program, Locals locals, long id)
    {
        Begin(program.Scope, locals);
        Program = program;
        Id = id;
        _memo.Clear();
        Time = default;
        Kind = RouteKind.Request;
        _target.Clear();
        Flags = ScriptFlags = 0;
        ExtendedFlags = CallKey = 0;
        Marks = MessageMarks.UriIsNew;
        AdvertisedAddress = ReplyBody = OutgoingBytes = _logPrefix = default;
        AdvertisedPort = 0;
        Outgoing = default;
        FirstSocket = null;
        LastError = ForwardError.Unspecified;
        BranchIndex = -1;
    }

    internal ParseError Load(ReadOnlySpan<byte> bytes, ListenSocket socket, in Endpoint source, bool acceptsHttp = false)
    {
        Socket = socket;
        Source = source;
        _memo.Clear();
        ParseError error = Message.Load(bytes, acceptsHttp);
        _target.Uri = TextOf(Message.RequestUri);
        return error;
    }

    /// <summary>Loads the request that Kamailio shows to routes that have none.</summary>
    internal void LoadPlaceholder()
    {
        var local = new Endpoint(IpAddress.Loopback, 5060);
        Load(
            "OPTIONS sip:you@kamailio.org SIP/2.0\r\nVia: SIP/2.0/UDP 127.0.0.1\r\n"u8
                + "From: <sip:you@kamailio.org>;tag=123\r\nTo: <sip:you@kamailio.org>\r\n"u8
                + "Call-ID: 123\r\nCSeq: 1 OPTIONS\r\nContent-Length: 0\r\n\r\n"u8,
            Program.Sockets.All is [var first, ..] ? first : new ListenSocket(Transport.Udp, local, Text.Empty),
            local);
        Marks |= MessageMarks.Local | MessageMarks.Placeholder;
    }

    /// <summary>Starts what observes a run: the log prefix and the trace.</summary>
    /// <param name="isReceived">Whether its message has just arrived.</param>
    internal void Observe(bool isReceived = false)
    {
        _logPrefix = Settings.RenewsLogPrefix ? default : MakeLogPrefix();
        Trace = Server.Tracer?.Invoke(this);
        Program.Events.RaiseRunStarted(this);
        if (Server.Traces.IsOn)
        {
            Server.Traces.Attach(this, isReceived);
        }
    }

    /// <summary>Gives up its attributes to a new transaction, which it is about to hold.</summary>
    internal AttributeSet? HandOverAttributes()
    {
        AttributeSet? given = AttributesIfAny;
        _attributes = null;
        return given;
    }

    internal void Finish()
    {
        End();
        SharesAttributes = false;
        Transaction = null;
        Connection = null;
        worker?.SpareAttributes.Return(_attributes);
        _attributes = null;
        Edits.Clear();
        Branches.Clear();
        ReplyHeaders.Clear();
        foreach (RunState state in _states)
        {
            state.Reset();
        }
    }

    protected override void Crash(Exception fault) => Log(LogLevel.Bug, "core", $"at {Place?.Span}: {fault}");

    private AttributeSet? Keep(AttributeSet? attributes) =>
        SharesAttributes ? Transaction!.Attributes = attributes : _attributes = attributes;

    private Text MakeLogPrefix()
    {
        // A variable in the prefix may itself log an error.
        if (Settings.LogPrefix is not { } format || _isMakingPrefix)
        {
            return Text.Empty;
        }

        _isMakingPrefix = true;
        try
        {
            return format.Evaluate(this).ToText(Arena);
        }
        finally
        {
            _isMakingPrefix = false;
        }
    }
}
