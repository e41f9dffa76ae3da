using Tandem.Script.Variables;

namespace Tandem.Modules.NatTraversal;

/// <summary>Sends each endpoint one request in each interval, without a transaction.</summary>
[Module("nat_traversal")]
internal sealed class KeepAliveSender(RoutingProgram program) : Module
{
    private const int LeastInterval = 10;

    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(100);

    private readonly List<(NatEndpoint Endpoint, Visibility Visibility)> _due = [];
    private Repeater? _turns;
    private Repeater? _saving;
    private long _turn;
    private byte[] _callIdPrefix = [];

    /// <summary>
    /// The seconds between two requests to an endpoint, of which the least is 10. With 0 none is sent.
    /// </summary>
    [Parameter("keepalive_interval", Max = 1_000_000)]
    public int Interval { get; set; } = 60;

    /// <summary>The method of those requests.</summary>
    [Parameter("keepalive_method")]
    public Text Method { get; set; } = Text.From("NOTIFY");

    /// <summary>The URI in their From; without it, <c>sip:keepalive@</c> and the socket's address.</summary>
    [Parameter("keepalive_from")]
    public Text From { get; set; }

    /// <summary>Whole header lines to add to them.</summary>
    [Parameter("keepalive_extra_headers")]
    public Text ExtraHeaders { get; set; }

    /// <summary>
    /// The file that keeps the endpoints across a restart. A relative path starts at the working folder.
    /// </summary>
    [Parameter("keepalive_state_file")]
    public string StatePath { get; set; } = "keepalive_state";

    /// <summary>Null if nothing is kept open, and until the start.</summary>
    public EndpointTable? Table { get; private set; }

    public long Now => program.Server.Network.UtcNow.ToUnixTimeSeconds();

    private long PresentTurn => program.Server.Workers[0].Loop.Now * EndpointTable.ShardCount / (Interval * 1000L);

    /// <summary>
    /// The socket from which an endpoint, given as <c>$source_uri</c> spells it, is kept open; else null.
    /// </summary>
    [Variable("keepalive.socket", Key = "endpoint")]
    public Parsed<Variable> SocketOf(VariableSite site)
    {
        if (site.Inner is not { IsEmpty: false } inner)
        {
            return new Refusal("$keepalive.socket needs an endpoint's URI");
        }

        if (!Format.Parse(inner, site.Scope).TryGet(out Format? uri, out Refusal? refusal))
        {
            return refusal;
        }

        return new ComputedVariable(machine =>
            NatEndpoint.Parse(uri.Evaluate(machine).Text.Span) is { } endpoint && Table?.Find(endpoint, Now) is { } found
                ? found.Socket
                : Value.Null);
    }

    public override void Validate()
    {
        if (!AsciiText.IsToken(Method.Span) || From.Span.ContainsAny("\r\n"u8))
        {
            throw new ConfigException("keepalive_method must be one word, and keepalive_from one line");
        }
    }

    public override void Start()
    {
        if (Interval <= 0)
        {
            return;
        }

        Server server = program.Server;
        if (Interval < LeastInterval)
        {
            server.Log.Write(LogLevel.Warning, "nat_traversal", $"keepalive_interval is raised to {LeastInterval}");
            Interval = LeastInterval;
        }

        Table = server.State("nat_traversal", () => new EndpointTable());
        DeclareGauges(server, Table);
        KeepFile(server, Table);
        _callIdPrefix = [.. Text.From($"{server.StartedAt.ToUnixTimeSeconds():x}-open-").Span];
        program.Events.ReplyRouted.Add(run => new(!run.Message[run.Message.CallId].StartsWith(_callIdPrefix)));

        // Turns count from the server's start, so a new program goes on where the last one was.
        server.Changeover.OnceAccepted(() => _turn = PresentTurn);
        _turns = new Repeater(server, Tick, TakeTurns);
        _turns.Start();
    }

    public override void Stop()
    {
        _turns?.Stop();
        _saving?.Stop();
    }

    // Static, since a gauge outlives the program.
    private static void DeclareGauges(Server server, EndpointTable table)
    {
        void Declare(string name, string description, Func<Visibility, long, bool> counts) =>
            server.Statistics.DeclareGauge("nat_traversal", name, () => Count(counts), description);

        long Count(Func<Visibility, long, bool> counts)
        {
            long now = server.Network.UtcNow.ToUnixTimeSeconds();
            return table.ReadAll(now).Count(entry => counts(entry.Visibility, now));
        }

        Declare("keepalive_endpoints", "Endpoints that are kept open", (_, _) => true);
        Declare("registered_endpoints", "Those with a registration", (why, now) => why.RegisteredUntil > now);
        Declare("subscribed_endpoints", "Those with a subscription", (why, now) => why.SubscribedUntil > now);
        Declare("dialog_endpoints", "Those in a call", (why, _) => why.IsInCall);
    }

    private void KeepFile(Server server, EndpointTable table)
    {
        StateFile file = server.State("nat_traversal", () => new StateFile(server, table));
        if (server.Changeover.Running<KeepAliveSender>()?.Table is null)
        {
            file.Load(StatePath);
        }

        server.Changeover.OnceAccepted(() => file.Path = StatePath);
        _saving = new Repeater(
            server,
            TimeSpan.FromSeconds(Interval),
            () => file.IsStale ? new ValueTask(server.Network.RunBlocking(file.Save)) : default);
        _saving.Start();
    }

    private ValueTask TakeTurns()
    {
        // Rounds that were missed altogether are not made up for.
        long present = PresentTurn;
        for (_turn = Math.Max(_turn, present - EndpointTable.ShardCount); _turn < present; _turn++)
        {
            _due.Clear();
            Table!.Read((int)(_turn % EndpointTable.ShardCount), Now, _due);
            foreach ((NatEndpoint endpoint, Visibility visibility) in _due)
            {
                Send(program.Server.Workers[0], endpoint, visibility);
            }
        }

        return default;
    }

    private void Send(Worker worker, NatEndpoint endpoint, Visibility visibility)
    {
        if (!SocketAddress.TryParse(visibility.Socket, out SocketAddress address)
            || program.Sockets.Find(address) is not { } carrier)
        {
            return;
        }

        // A connection that has closed cannot be opened again through a NAT.
        ListenSocket socket = endpoint.Transport.IsWebSocket() ? carrier.WebSocket : carrier;
        var hop = new Hop(socket, endpoint.Address) { Use = ConnectionUse.NoConnect };
        if (!hop.IsReliable || ConnectionSender.Find(program, hop) is not null)
        {
            Text uri = visibility.Contact.IsEmpty ? Text.From(endpoint.ToString()) : visibility.Contact;
            worker.Send(program, hop, Write(worker, socket, uri));
        }
    }

    private ReadOnlySpan<byte> Write(Worker worker, ListenSocket socket, Text uri)
    {
        MessageWriter writer = worker.Writer;
        writer.Clear();
        writer.WriteLine([.. Method.Span, (byte)' ', .. uri.Span, .. " SIP/2.0"u8]);
        writer.Write([.. "Via: SIP/2.0/"u8, .. socket.Transport.UpperName(), (byte)' ']);
        writer.Write(socket.PublicHost.Span);
        writer.Write(':');
        writer.Write(socket.PublicPort);
        writer.Write(";branch=z9hG4bK"u8);
        Hex.Write((ulong)worker.Random.NextInt64(), 16, writer);
        writer.Write(From.IsEmpty ? "\r\nFrom: sip:keepalive@"u8 : "\r\nFrom: "u8);
        writer.Write(From.IsEmpty ? socket.Address.Span : From.Span);
        writer.Write(";tag="u8);
        Hex.Write((ulong)worker.Random.Next(), 8, writer);

        // RFC 3261 20.10: without brackets, the URI's parameters would be the header's.
        bool needsBrackets = uri.Span.ContainsAny(",;?"u8);
        writer.Write(needsBrackets ? "\r\nTo: <"u8 : "\r\nTo: "u8);
        writer.Write(uri.Span);
        writer.Write(needsBrackets ? ">\r\nCall-ID: "u8 : "\r\nCall-ID: "u8);
        writer.Write(_callIdPrefix);
        Hex.Write((ulong)worker.Random.NextInt64(), 16, writer);
        writer.WriteLine([(byte)'@', .. socket.Address.Span, .. "\r\nCSeq: 1 "u8, .. Method.Span]);
        writer.Write(Method.Span.SequenceEqual("NOTIFY"u8) ? "Event: keep-alive\r\n"u8 : default);
        if (ExtraHeaders.Trim() is { IsEmpty: false } extra)
        {
            writer.WriteLine(extra.Span);
        }

        writer.Write("Content-Length: 0\r\n\r\n"u8);
        return writer.Written;
    }
}
