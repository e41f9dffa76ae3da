namespace Tandem.Modules.Async;

/// <summary>The tasks of one group, which start in order and a few at a time. Any thread may use it.</summary>
internal sealed class TaskQueue
{
    public const int MaxWaiting = 10_000;
    public const int MaxWaitingBytes = 64 * 1024 * 1024;

    private readonly Queue<(EventLoop Loop, int Size, Action Start)> _waiting = new();
    private readonly Lock _lock = new();
    private int _width;
    private int _running;
    private long _bytes;

    /// <summary>False if there is no room.</summary>
    /// <param name="start">Is posted to the loop, and must lead to one call of <see cref="EndOne"/>.</param>
    public bool TryAdd(EventLoop loop, int width, int size, Action start)
    {
        lock (_lock)
        {
            if (_waiting.Count == MaxWaiting || _bytes + size > MaxWaitingBytes)
            {
                return false;
            }

            _width = width;
            _bytes += size;
            _waiting.Enqueue((loop, size, start));
            StartMore();
            return true;
        }
    }

    public void EndOne()
    {
        lock (_lock)
        {
            _running--;
            StartMore();
        }
    }

    private void StartMore()
    {
        while (_running < _width && _waiting.TryDequeue(out (EventLoop Loop, int Size, Action Start) next))
        {
            _running++;
            _bytes -= next.Size;
            next.Loop.Post(next.Start);
        }
    }
}
