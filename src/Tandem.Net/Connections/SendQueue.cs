namespace Tandem.Net;

/// <summary>What any loop has sent on a connection and its owner has yet to write.</summary>
internal sealed class SendQueue(ConnectionTable table, int limit)
{
    // So much is let through even when the loop's budget is spent: peers that do not read must not stop the others.
    private const int AssuredBytes = 16 * 1024;

    private readonly Lock _lock = new();
    private readonly ByteQueue _waiting = new(table.Pool);
    private int _taken;
    private volatile bool _isSealed;

    /// <summary>Whether it takes no more.</summary>
    public bool IsSealed => _isSealed;

    /// <summary>The bytes that wait, and those that the owner took and has not written.</summary>
    public int Length
    {
        get
        {
            lock (_lock)
            {
                return _waiting.Length + _taken;
            }
        }
    }

    /// <param name="isFirst">Whether nothing waited before, so that the owner must be told.</param>
    public bool TryAdd(ReadOnlySpan<byte> data, out bool isFirst)
    {
        lock (_lock)
        {
            int held = _waiting.Length + _taken;
            isFirst = _waiting.IsEmpty;
            if (_isSealed || data.Length > limit - held || (held >= AssuredBytes && table.IsOverBudget))
            {
                return false;
            }

            _waiting.Add(data);
            table.CountQueued(data.Length);
            return true;
        }
    }

    /// <returns>False if it was sealed already.</returns>
    public bool Seal()
    {
        lock (_lock)
        {
            bool wasOpen = !_isSealed;
            _isSealed = true;
            return wasOpen;
        }
    }

    /// <summary>Moves all that waits into an empty queue. It counts until <see cref="Settle"/>.</summary>
    /// <returns>Whether no more can come.</returns>
    public bool Take(ByteQueue into)
    {
        lock (_lock)
        {
            _taken += _waiting.Length;
            _waiting.MoveTo(into);
            return _isSealed;
        }
    }

    /// <summary>Notes how much of what was taken is still unwritten.</summary>
    public void Settle(int unwritten)
    {
        lock (_lock)
        {
            int written = Math.Max(0, _taken - unwritten);
            _taken -= written;
            table.CountQueued(-written);
        }
    }

    /// <summary>Forgets all that a sealed queue holds.</summary>
    public void Clear()
    {
        lock (_lock)
        {
            table.CountQueued(-(_waiting.Length + _taken));
            _waiting.Clear();
            _taken = 0;
        }
    }
}
