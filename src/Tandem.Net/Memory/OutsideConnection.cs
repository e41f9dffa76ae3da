namespace Tandem.Net;

/// <summary>The far end of a connection in memory, which belongs to no loop of the server and holds no port.</summary>
internal sealed class OutsideConnection
{
    private const int ReadSize = 4096;

    private readonly MemoryStreamSocket _socket;

    internal OutsideConnection(MemoryLoop loop, MemoryStreamSocket socket)
    {
        _socket = socket;
        socket.Attach(loop, _ => Read());
        socket.WaitFor(Readiness.Read);
    }

    /// <summary>Gets the bytes that the server has sent, in pieces of any size.</summary>
    public Action<ReadOnlySpan<byte>>? OnBytes { get; set; }

    public Endpoint Local => _socket.Local;

    /// <summary>The server's end.</summary>
    public Endpoint Remote => _socket.Remote;

    /// <summary>Whether either end has closed it.</summary>
    public bool IsClosed => _socket.IsClosed;

    /// <summary>False if the server did not get all of it.</summary>
    public bool Send(ReadOnlySpan<byte> data) => !IsClosed && _socket.Send(data) == data.Length;

    public void Close()
    {
        if (!IsClosed)
        {
            _socket.Close(resets: false);
        }
    }

    private void Read()
    {
        Span<byte> buffer = stackalloc byte[ReadSize];
        int count;
        while ((count = _socket.Receive(buffer)) > 0)
        {
            OnBytes?.Invoke(buffer[..count]);
        }

        if (count != StreamSocket.NotReady)
        {
            Close();
        }
    }
}
