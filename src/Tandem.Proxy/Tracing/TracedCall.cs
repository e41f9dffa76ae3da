namespace Tandem.Proxy.Tracing;

/// <summary>A message that came or went, in a trace.</summary>
internal sealed record RecordedMessage(bool IsIncoming, Transport Transport, Endpoint Peer, Endpoint Local, byte[] Bytes);

/// <summary>One of a message and a step.</summary>
internal readonly record struct TraceEntry(DateTimeOffset At, RecordedMessage? Message, RecordedStep? Step);

/// <summary>A trace as it stood at one moment.</summary>
/// <param name="Secrets">The passwords in the configs that ran.</param>
internal sealed record TraceCopy(string CallId, bool IsTruncated, TraceEntry[] Entries, string[] Secrets);

/// <summary>All that was recorded of one Call-ID. Any thread may use it.</summary>
internal sealed class TracedCall
{
    /// <summary>What one call may take; the rest of it is not recorded.</summary>
    public const int MaxBytes = 1024 * 1024;

    private const int EntryBytes = 160;

    private readonly List<TraceEntry> _entries = [];
    private readonly HashSet<IReadOnlySet<string>> _secrets = [];
    private readonly Lock _lock = new();
    private readonly Worker _worker;
    private int _bytes;

    /// <param name="run">Has the request that begins the trace.</param>
    public TracedCall(Run run)
    {
        Request.CopyFrom(run.Message);
        _worker = run.Worker;
        Source = run.Source;
        CallId = run.TextOf(run.Message.CallId).ToString();
        StartedAt = run.Server.Network.UtcNow;
    }

    public string CallId { get; }

    /// <summary>Its first request. Only the worker of the management commands reads it.</summary>
    public Message Request { get; } = new();

    public Endpoint Source { get; }

    public DateTimeOffset StartedAt { get; }

    public bool IsTruncated { get; private set; }

    /// <summary>The last final answer to a request of the first one's method outside a dialog; 0 while it is due.</summary>
    public int Status { get; set; }

    /// <summary>The CSeq of the request that <see cref="Status"/> is about.</summary>
    public (long Number, SipMethod Method) Sequence { get; set; }

    public void Add(DateTimeOffset at, RecordedMessage message) =>
        Add(new TraceEntry(at, message, null), message.Bytes.Length);

    public void Add(DateTimeOffset at, RecordedStep step) => Add(
        new TraceEntry(at, null, step), step.Value.Text.Length + step.Effects.Sum(effect => 2 * effect.Text.Length));

    /// <summary>The passwords in the config of a run.</summary>
    public void Conceal(IReadOnlySet<string> secrets)
    {
        lock (_lock)
        {
            _secrets.Add(secrets);
        }
    }

    /// <summary>Copies on the call's worker, so that no run is caught half way unless it has parked.</summary>
    public Task<TraceCopy> CopyAsync() => _worker.InvokeAsync(() => new ValueTask<TraceCopy>(Copy()));

    public TraceCopy Copy()
    {
        lock (_lock)
        {
            return new TraceCopy(CallId, IsTruncated, [.. _entries], [.. _secrets.SelectMany(secrets => secrets)]);
        }
    }

    private void Add(in TraceEntry entry, int size)
    {
        lock (_lock)
        {
            IsTruncated |= _bytes + size > MaxBytes;
            if (!IsTruncated)
            {
                _bytes += size + EntryBytes;
                _entries.Add(entry);
            }
        }
    }
}
