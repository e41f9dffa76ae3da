namespace Tandem.Cli.Logging;

/// <summary>Hands entries to a thread of their own, so that a slow reader of the log never holds a worker up.</summary>
internal sealed class LogQueue : IDisposable
{
    /// <summary>The bytes that may wait. Entries beyond them are dropped, and their number is logged.</summary>
    public const int Capacity = 8 * 1024 * 1024;

    // Under load, entries gather for this long, and no worker pays for waking the thread.
    private static readonly TimeSpan Gathering = TimeSpan.FromMilliseconds(2);
    private static readonly TimeSpan DrainLimit = TimeSpan.FromSeconds(2);

    private readonly object _gate = new();
    private readonly Action<LogBatch> _write;
    private readonly Action<long> _reportDropped;
    private readonly Thread _thread;
    private LogBatch _waiting = new();
    private long _dropped;
    private bool _isIdle;
    private bool _isClosed;

    /// <param name="write">Called on the queue's thread, where it may block.</param>
    /// <param name="reportDropped">Called there too, once there is room again.</param>
    public LogQueue(Action<LogBatch> write, Action<long> reportDropped)
    {
        _write = write;
        _reportDropped = reportDropped;
        _thread = new Thread(WriteUntilClosed) { IsBackground = true, Name = "log" };
        _thread.Start();
    }

    public void Add(int priority, ReadOnlySpan<byte> line)
    {
        lock (_gate)
        {
            if (_waiting.Bytes.Length + line.Length > Capacity)
            {
                _dropped++;
            }
            else
            {
                _waiting.Add(priority, line);
            }

            if (_isIdle)
            {
                _isIdle = false;
                Monitor.Pulse(_gate);
            }
        }
    }

    /// <summary>Writes what waits, but gives up on a reader that has stopped.</summary>
    public void Dispose()
    {
        lock (_gate)
        {
            _isClosed = true;
            Monitor.Pulse(_gate);
        }

        _thread.Join(DrainLimit);
    }

    private void WriteUntilClosed()
    {
        var batch = new LogBatch();
        while (TryTake(ref batch, out long dropped))
        {
            if (dropped > 0)
            {
                _reportDropped(dropped);
            }

            _write(batch);
            batch.Clear();
        }
    }

    private bool TryTake(ref LogBatch empty, out long dropped)
    {
        lock (_gate)
        {
            if (!_isClosed)
            {
                Monitor.Wait(_gate, Gathering);
            }

            while (_waiting.Count == 0 && _dropped == 0 && !_isClosed)
            {
                _isIdle = true;
                Monitor.Wait(_gate);
            }

            (empty, _waiting) = (_waiting, empty);
            (dropped, _dropped) = (_dropped, 0);
            return empty.Count > 0 || dropped > 0;
        }
    }
}
