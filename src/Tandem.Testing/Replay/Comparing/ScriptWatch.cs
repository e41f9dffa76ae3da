using Tandem.Net;
using Tandem.Proxy;
using Tandem.Proxy.Tracing;
using Tandem.Script.Diagnostics;
using Tandem.Script.Runtime;
using Tandem.Sip;

namespace Tandem.Testing.Replay;

/// <summary>Follows the script, to know for each message that leaves which transaction and which line sent it.</summary>
internal sealed class ScriptWatch(ExchangeTable exchanges, Learned learned, Network network)
{
    private const int MaxUnderWay = 1024;

    private static readonly string[] LookUps = ["lookup", "lookup_to_dset", "lookup_branches", "lookup_xavp", "registered"];

    // The functions that have been called and have not returned, by the depth of their routes.
    private readonly Dictionary<int, SourceSpan> _calling = [];
    private readonly RecentTable<ulong, (Exchange, List<Culprit>)> _underWay = new(MaxUnderWay);
    private Run? _run;
    private long _runId;

    /// <summary>The transaction that the script last ran for, since a message came or a timer fired.</summary>
    public Exchange? Current { get; private set; }

    /// <summary>The name of the message that it ran on.</summary>
    public string MessageName { get; private set; } = "";

    /// <summary>The line that is running.</summary>
    public SourceSpan? Line =>
        _run is { } run && run.Id == _runId && _calling.TryGetValue(run.Depth, out SourceSpan span) ? span : null;

    /// <summary>For <see cref="Server.Tracer"/>.</summary>
    public Action<TraceStep>? Follow(Run run)
    {
        Message message = run.Message;
        if (exchanges.Find(ExchangeKey.Of(message), network.UtcNow) is not { } exchange)
        {
            // The line that made a request of the server's own is still running.
            Current = run.Has(MessageMarks.Local) && Line is not null ? Current : null;
            return null;
        }

        Current = exchange;
        string method = ExchangeKey.MethodOf(message[message.ValueOf(HeaderKind.CSeq)]);
        string name = WireMessage.NameOf(message.StatusCode, method);
        return new RunRecorder(run, step => Record(run, exchange, name, step)).Record;
    }

    /// <summary>What was running has come to rest.</summary>
    public void Rest() => (Current, _run) = (null, null);

    /// <summary>For <see cref="ProxyEvents.BytesOut"/>, which comes while the line that sends is still running.</summary>
    public ReadOnlySpan<byte> OnBytesOut(Worker worker, ListenSocket socket, Endpoint peer, ReadOnlySpan<byte> data)
    {
        if (socket.Transport is not (Transport.Udp or Transport.Tcp))
        {
            var traffic = new WireEvent(
                0, network.UtcNow, WireEventKind.Data, socket.Transport, socket.Local, peer, data.ToArray());
            if (exchanges.Find(new WireMessage(traffic).Key, network.UtcNow) is { } unreadable)
            {
                unreadable.Doubt = Doubt.UnreadableLeg;
            }
        }
        else if (Current is { } exchange)
        {
            _underWay.Set(Fingerprint.Of(data), (exchange, Origin(exchange, "sends it")));
        }

        return data;
    }

    /// <summary>For what is sent with no script running.</summary>
    public static List<Culprit> TimerOrigin(Exchange exchange) =>
        exchange.Trail.LastAction is { } last ? [last with { Part = "is the last that ran; `tm` sends it by itself" }] : [];

    /// <summary>The line that is running and the condition that led to it, or else the last lines that ran.</summary>
    public List<Culprit> Origin(Exchange exchange, string part) =>
        [.. new[] { exchange.Trail.LastDecision, Line is { } line ? new Culprit(line, part) : exchange.Trail.LastAction }
            .OfType<Culprit>()];

    /// <summary>Null if no script ran for it.</summary>
    public (Exchange Exchange, List<Culprit> Lines)? TakeOrigin(ReadOnlySpan<byte> sent)
    {
        ulong key = Fingerprint.Of(sent);
        if (!_underWay.TryGet(key, out (Exchange, List<Culprit>) origin))
        {
            return null;
        }

        _underWay.Remove(key);
        return origin;
    }

    private void Record(Run run, Exchange exchange, string message, RecordedStep step)
    {
        if (run != _run || run.Id != _runId)
        {
            _calling.Clear();
        }

        (Current, MessageName, _run, _runId) = (exchange, message, run, run.Id);
        exchange.Trail.Add(message, step);
        if (step.Kind == TraceKind.Begin)
        {
            _calling[step.Depth] = step.Span;
            if (LookUps.Contains(step.Name) && !learned.Knows(Learned.UserOf(run.Target.Uri.Span)))
            {
                Doubts.Raise(exchange, Doubt.Registrations);
            }
        }
        else if (step.Kind is TraceKind.Call or TraceKind.Assign)
        {
            _calling.Remove(step.Depth);
        }
    }
}
