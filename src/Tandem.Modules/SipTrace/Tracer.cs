namespace Tandem.Modules.SipTrace;

/// <summary>Brings a captured message to its sinks. Nothing here waits; what cannot be passed on is counted.</summary>
[Module("siptrace")]
internal sealed class Tracer(RoutingProgram program, TraceSettings settings, TraceTable table) : Module
{
    /// <summary>The collectors that a worker remembers; with more, it starts again.</summary>
    public const int MaxCollectors = 256;

    private readonly Counter _requests = Declare(program, "traced_requests", "Requests that were traced");
    private readonly Counter _replies = Declare(program, "traced_replies", "Replies that were traced");

    // Not among the module's own statistics, whose list is Kamailio's.
    private readonly Counter _dropped =
        program.Server.Statistics.Declare("capture", "dropped_traces", "Copies and rows that siptrace could not pass on");

    private Desk[] _desks = [];

    public override void Start() => _desks = [.. program.Server.Workers.Select(_ => new Desk())];

    /// <summary>
    /// Traces a message as the script has asked. False if <c>xheaders_read</c> finds nothing to go by.
    /// </summary>
    public bool Follow(Worker worker, Capture capture, ReadOnlySpan<byte> bytes, Watch? watch, Text correlation = default)
    {
        Desk desk = _desks[worker.Index];
        if (settings.ReadsHeaders)
        {
            if (desk.Message.Load(bytes) != ParseError.None
                || TraceHeaders.Read(desk.Message, out byte[] original) is not { } told)
            {
                return false;
            }

            capture = told;
            bytes = original;
        }

        Sinks sinks = settings.ForScript;
        if (settings.WritesHeaders && sinks.HasFlag(Sinks.Plain) && desk.Message.Load(bytes) == ParseError.None)
        {
            sinks &= ~Sinks.Plain;
            TraceHeaders.Write(desk.Message, capture, desk.Packet);
            Send(worker, watch?.Destination ?? default, desk.Packet.Written);
        }

        Trace(worker, capture, bytes, sinks, watch, correlation);
        return true;
    }

    public void Trace(
        Worker worker,
        in Capture capture,
        ReadOnlySpan<byte> bytes,
        Sinks sinks,
        Watch? watch = null,
        Text correlation = default)
    {
        Message message = _desks[worker.Index].Message;
        (Steering.IsReply(bytes) ? _replies : _requests).Add(worker);
        if (sinks.HasFlag(Sinks.Database)
            && message.Load(bytes) == ParseError.None
            && !table.TryAdd(worker, message, capture, watch))
        {
            Drop(worker, "too many rows wait for the database");
        }

        if (sinks.HasFlag(Sinks.Hep))
        {
            SendHep(worker, watch?.Destination ?? default, capture, Hep.Sip, bytes, correlation);
        }

        if (sinks.HasFlag(Sinks.Plain))
        {
            Send(worker, watch?.Destination ?? default, bytes);
        }
    }

    /// <param name="destination">Empty for <c>duplicate_uri</c>.</param>
    public bool SendHep(
        Worker worker, Text destination, in Capture capture, byte type, ReadOnlySpan<byte> payload, Text correlation)
    {
        MessageWriter packet = _desks[worker.Index].Packet;
        return settings.Hep.TryWrite(capture, type, payload, correlation, packet)
            ? Send(worker, destination, packet.Written)
            : Drop(worker, "HEP cannot hold a message of that length, or between IPv4 and IPv6");
    }

    /// <summary>Null if neither the script nor the config names one.</summary>
    public Collector? FindCollector(Worker worker, Text destination)
    {
        Text uri = destination.IsEmpty ? settings.DuplicateUri : destination;
        Dictionary<Text, Collector> known = _desks[worker.Index].Collectors;
        if (known.TryGetValue(uri, out Collector? collector) || uri.IsEmpty)
        {
            return collector;
        }

        if (known.Count == MaxCollectors)
        {
            known.Clear();
        }

        uri = uri.Keep();
        return known[uri] = new Collector(program, worker, uri, settings.Socket);
    }

    private static Counter Declare(RoutingProgram program, string name, string description) =>
        program.Server.Statistics.Declare("siptrace", name, description);

    private bool Send(Worker worker, Text destination, ReadOnlySpan<byte> packet) =>
        FindCollector(worker, destination) is { } collector
        && (collector.Send(packet) || Drop(worker, "the capture server cannot be reached"));

    private bool Drop(Worker worker, string reason)
    {
        _dropped.Add(worker);
        worker.Complaints.Write(LogLevel.Warning, $"siptrace has dropped a trace: {reason}");
        return false;
    }

    /// <summary>
    /// What one worker traces with. The worker's own writer may hold the message that is being traced.
    /// </summary>
    private sealed class Desk
    {
        public Message Message { get; } = new();

        public MessageWriter Packet { get; } = new();

        public Dictionary<Text, Collector> Collectors { get; } = [];
    }
}
