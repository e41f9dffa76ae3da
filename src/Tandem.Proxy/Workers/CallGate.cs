namespace Tandem.Proxy;

/// <summary>
/// While a run is parked, holds back the messages and timers of its call, and then lets them on in order.
/// </summary>
internal sealed class CallGate(Worker worker)
{
    /// <summary>With this many runs parked on a worker, new calls get 503.</summary>
    public const int MaxParked = 10_000;

    /// <summary>The messages that may wait for one call; more are dropped.</summary>
    public const int MaxWaitingPerCall = 256;

    /// <summary>The bytes of messages that may wait on one worker; more are dropped.</summary>
    public const int MaxWaitingBytes = 64 * 1024 * 1024;

    private readonly Dictionary<ulong, Call> _calls = [];
    private long _waitingBytes;

    public int Parked { get; private set; }

    public bool IsIdle => _calls.Count == 0;

    /// <summary>Never 0.</summary>
    public ulong KeyOf(ReadOnlySpan<byte> callId) => Fingerprint.Of(callId, worker.Server.Secret) | 1;

    public bool IsClosed(ulong key) => !IsIdle && _calls.ContainsKey(key);

    public void Close(ulong key)
    {
        if (!_calls.TryGetValue(key, out Call? call))
        {
            call = new Call();
            _calls.Add(key, call);
        }

        call.Parked++;
        Parked++;
    }

    public void Open(ulong key)
    {
        Call call = _calls[key];
        call.Parked--;
        Parked--;

        // A run may end inside another's function, which must not find the worker's scratch space used.
        worker.Loop.Post(() => Drain(key, call));
    }

    /// <summary>Does the work now, or after all that its call already waits for.</summary>
    public void Enter(ulong key, Action work)
    {
        if (_calls.TryGetValue(key, out Call? call))
        {
            call.Waiting.Enqueue((work, 0));
        }
        else
        {
            work();
        }
    }

    /// <summary>Queues a message of a call that <see cref="IsClosed"/>. False if there is no room.</summary>
    public bool TryQueue(ulong key, int size, Action work)
    {
        Call call = _calls[key];
        if (call.Waiting.Count >= MaxWaitingPerCall || _waitingBytes + size > MaxWaitingBytes)
        {
            return false;
        }

        _waitingBytes += size;
        call.Waiting.Enqueue((work, size));
        return true;
    }

    private void Drain(ulong key, Call call)
    {
        while (call.Parked == 0 && call.Waiting.TryDequeue(out (Action Work, int Size) next))
        {
            _waitingBytes -= next.Size;
            try
            {
                next.Work();
            }
            catch (Exception fault)
            {
                worker.Server.ReportBug(fault);
            }
        }

        if (call.Parked == 0 && _calls.GetValueOrDefault(key) == call)
        {
            _calls.Remove(key);
        }
    }

    private sealed class Call
    {
        public int Parked { get; set; }

        public Queue<(Action Work, int Size)> Waiting { get; } = new();
    }
}
