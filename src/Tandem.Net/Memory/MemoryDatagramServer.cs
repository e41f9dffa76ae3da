namespace Tandem.Net;

/// <summary>A management socket in memory. It runs on the network's own loop, so that it is deterministic.</summary>
internal sealed class MemoryDatagramServer : DatagramServer
{
    private readonly EventLoop _loop;
    private readonly Func<byte[], ValueTask<byte[]?>> _handler;
    private readonly Queue<(byte[] Request, Action<byte[]?> Reply)> _requests = new();

    public MemoryDatagramServer(EventLoop loop, Endpoint? local, string? path, Func<byte[], ValueTask<byte[]?>> handler)
    {
        _loop = loop;
        _handler = handler;
        Local = local;
        Path = path;
    }

    public event Action? Closed;

    public string? Path { get; }

    public bool IsOpen { get; private set; } = true;

    public void Receive(byte[] request, Action<byte[]?> reply)
    {
        _requests.Enqueue((request, reply));
        if (_requests.Count == 1)
        {
            _loop.Post(() => _ = AnswerAsync());
        }
    }

    public override void Dispose()
    {
        IsOpen = false;
        Closed?.Invoke();
    }

    private async Task AnswerAsync()
    {
        // A request stays in the queue until it is answered, which holds back those behind it.
        while (_requests.TryPeek(out var next))
        {
            byte[]? answer = null;
            try
            {
                answer = IsOpen ? await _handler(next.Request) : null;
            }
            catch (Exception error)
            {
                _loop.OnError(error);
            }

            next.Reply(answer);
            _requests.Dequeue();
        }
    }
}
