using System.Collections.Concurrent;
using Tandem.Proxy.Transactions;

namespace Tandem.Proxy.Tracing;

/// <summary>
/// Records the calls that a filter picks. With no filter, a message pays one test of <see cref="IsOn"/>. With one,
/// another call's pays a look-up and the filter's comparison, and takes no lock. Any thread may use it.
/// </summary>
internal sealed class CallTracer(Server server)
{
    public const int MaxFilters = 32;

    /// <summary>The oldest call makes room for a new one.</summary>
    public const int MaxCalls = 200;

    /// <summary>A wide filter on a busy server gets a sample, which bounds what it costs.</summary>
    public const int MaxCallsPerSecond = 20;

    private const int MaxAliases = 16;

    private readonly ConcurrentDictionary<ulong, TracedCall> _byKey = new();
    private readonly OrderedDictionary<TracedCall, List<ulong>> _calls = [];
    private readonly Lock _lock = new();
    private volatile Lease[] _leases = [];
    private volatile bool _hasCalls;
    private long _second;
    private volatile int _begunThisSecond;

    public bool IsOn => _leases.Length > 0;

    public IReadOnlyList<Lease> Leases => Prune();

    /// <summary>Oldest first.</summary>
    public TracedCall[] Calls
    {
        get
        {
            lock (_lock)
            {
                return [.. _calls.Keys];
            }
        }
    }

    /// <summary>Sets a filter, or makes it last longer. False if there are <see cref="MaxFilters"/> already.</summary>
    public bool Start(TraceFilter filter, TimeSpan duration)
    {
        var lease = new Lease(filter, server.Network.UtcNow + duration);
        lock (_lock)
        {
            Lease? known = Array.Find(Prune(), other => other.Filter.Text == filter.Text);
            if (known is null && _leases.Length == MaxFilters)
            {
                return false;
            }

            _leases = [.. _leases.Where(other => other != known), known?.EndsAt > lease.EndsAt ? known : lease];
            return true;
        }
    }

    /// <summary>What was recorded stays.</summary>
    /// <param name="filter">Null for all.</param>
    /// <returns>How many filters ended.</returns>
    public int Stop(string? filter)
    {
        lock (_lock)
        {
            int count = Prune().Length;
            _leases = [.. _leases.Where(lease => filter is not null && lease.Filter.Text != filter)];
            return count - _leases.Length;
        }
    }

    public void Clear()
    {
        lock (_lock)
        {
            _calls.Clear();
            _byKey.Clear();
            _hasCalls = false;
        }
    }

    public TracedCall? Find(string callId) => Array.FindLast(Calls, call => call.CallId == callId);

    /// <summary>Traces a run if it belongs to a traced call, or begins one.</summary>
    /// <param name="isReceived">Whether its message has just arrived.</param>
    internal void Attach(Run run, bool isReceived)
    {
        Message message = run.Message;
        if (run.Has(MessageMarks.Placeholder) || message.IsHttp)
        {
            return;
        }

        ulong key = run.CallKey != 0 ? run.CallKey : run.CallIdKey;
        if (!_byKey.TryGetValue(key, out TracedCall? call) && isReceived && message.IsRequest && IsWanted(run))
        {
            call = Begin(run, key);
        }

        if (call is { IsTruncated: false })
        {
            Follow(run, call, isReceived);
        }
    }

    /// <summary>Records a message that leaves, if it belongs to a traced call.</summary>
    internal void OnSent(Worker worker, in Hop hop, ReadOnlySpan<byte> data)
    {
        if (!_hasCalls)
        {
            return;
        }

        ulong key = worker.Gate.KeyOf(Steering.FindCallId(data));
        if ((_byKey.GetValueOrDefault(key) ?? FindRenamed(worker, key, data)) is { } call && hop.Socket is { } socket)
        {
            call.Add(server.Network.UtcNow, Describe(isIncoming: false, socket, hop.Destination, data));
            NoteAnswer(call, data);
        }
    }

    private static RecordedMessage Describe(
        bool isIncoming, ListenSocket socket, Endpoint peer, ReadOnlySpan<byte> data) =>
        new(isIncoming, socket.Transport, peer, socket.Local, data.ToArray());

    private static void NoteAnswer(TracedCall call, ReadOnlySpan<byte> data)
    {
        var reply = new Message();
        if (reply.Load(data) == ParseError.None
            && reply.StatusCode >= 200
            && reply.TryGetCSeq(out CSeq cseq)
            && (cseq.Number, cseq.Method) == call.Sequence)
        {
            call.Status = reply.StatusCode;
        }
    }

    // A request that is sent again with credentials is what the call is about from then on.
    private static void NoteRequest(TracedCall call, Message request)
    {
        bool isFirst = call.Sequence == default;
        if (request.TryGetCSeq(out CSeq cseq)
            && (isFirst
                || (cseq.Method == call.Sequence.Method && cseq.Number > call.Sequence.Number && !request.ToTag.IsPresent)))
        {
            call.Sequence = (cseq.Number, cseq.Method);
            call.Status = 0;
        }
    }

    private void Follow(Run run, TracedCall call, bool isReceived)
    {
        Network network = server.Network;
        if (isReceived)
        {
            call.Add(network.UtcNow, Describe(isIncoming: true, run.Socket, run.Source, run.Message.Bytes));
            if (run.Message.IsRequest)
            {
                NoteRequest(call, run.Message);
            }
        }

        call.Conceal(run.Scope.Secrets);
        var recorder = new RunRecorder(run, step => call.Add(network.UtcNow, step));
        run.Trace += step =>
        {
            if (!call.IsTruncated)
            {
                recorder.Record(step);
            }
        };
    }

    private bool IsWanted(Run run)
    {
        DateTimeOffset now = server.Network.UtcNow;
        bool isFull = now.ToUnixTimeSeconds() == Volatile.Read(ref _second) && _begunThisSecond >= MaxCallsPerSecond;
        foreach (Lease lease in _leases)
        {
            if (lease.EndsAt <= now)
            {
                Prune();
            }
            else if (!isFull && IsOpening(run.Message, lease.Filter) && lease.Filter.Matches(run.Message, run.Source))
            {
                return true;
            }
        }

        return false;
    }

    // The tail of a call that began before the filter says little, unless that very call was asked for.
    private static bool IsOpening(Message request, TraceFilter filter) =>
        (!request.ToTag.IsPresent && request.Method is not (SipMethod.Cancel or SipMethod.Ack))
        || filter.IsCallId(request);

    private TracedCall Begin(Run run, ulong key)
    {
        var call = new TracedCall(run);
        lock (_lock)
        {
            long second = call.StartedAt.ToUnixTimeSeconds();
            _begunThisSecond = second == _second ? _begunThisSecond + 1 : 1;
            Volatile.Write(ref _second, second);
            if (_calls.Count == MaxCalls)
            {
                _calls.GetAt(0).Value.ForEach(old => _byKey.TryRemove(old, out _));
                _calls.RemoveAt(0);
            }

            _hasCalls = true;
            _calls.Add(call, [key]);
            _byKey[key] = call;
        }

        return call;
    }

    // The script gave the request another Call-ID, which its replies will have too.
    private TracedCall? FindRenamed(Worker worker, ulong key, ReadOnlySpan<byte> data)
    {
        if (BranchId.OfRequest(data) is not { } branch
            || worker.Transactions.Find(branch.Transaction) is not { } transaction
            || !_byKey.TryGetValue(transaction.CallKey, out TracedCall? call))
        {
            return null;
        }

        lock (_lock)
        {
            if (_calls.TryGetValue(call, out List<ulong>? keys) && keys.Count <= MaxAliases)
            {
                keys.Add(key);
                _byKey[key] = call;
            }
        }

        return call;
    }

    private Lease[] Prune()
    {
        DateTimeOffset now = server.Network.UtcNow;
        lock (_lock)
        {
            return _leases = [.. _leases.Where(lease => lease.EndsAt > now)];
        }
    }

    /// <summary>A filter ends by itself, so that a forgotten one does not trace for ever.</summary>
    internal sealed record Lease(TraceFilter Filter, DateTimeOffset EndsAt);
}
