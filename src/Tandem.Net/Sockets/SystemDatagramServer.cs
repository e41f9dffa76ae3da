using System.Net;
using System.Net.Sockets;

namespace Tandem.Net;

/// <summary>A management socket, served on the thread pool. Requests wait in the socket's own buffer.</summary>
internal sealed class SystemDatagramServer : DatagramServer
{
    private readonly Network _network;
    private readonly Socket _socket;
    private readonly Func<byte[], ValueTask<byte[]?>> _handler;
    private readonly string _place;
    private volatile bool _isClosed;

    public SystemDatagramServer(Network network, Socket socket, Func<byte[], ValueTask<byte[]?>> handler)
    {
        _network = network;
        _socket = socket;
        _handler = handler;
        Local = socket.LocalEndPoint is IPEndPoint local ? Endpoint.From(local) : null;
        _place = Local is null ? $"unix:{socket.LocalEndPoint}" : $"udp:{Local}";
        _ = Task.Run(ServeAsync);
    }

    /// <summary>A Unix client that does not read its answers must not hold up the others for long.</summary>
    public TimeSpan SendTimeout { get; init; } = TimeSpan.FromSeconds(1);

    public override void Dispose()
    {
        _isClosed = true;
        _socket.Dispose();
    }

    private async Task ServeAsync()
    {
        // One byte more shows a request that was cut short, as one on a Unix socket can be.
        byte[] buffer = new byte[EventLoop.MaxDatagram + 1];
        while (!_isClosed)
        {
            try
            {
                var client = new SocketAddress(_socket.AddressFamily);
                int length = await _socket.ReceiveFromAsync(buffer, SocketFlags.None, client);
                if (length > EventLoop.MaxDatagram)
                {
                    throw new NetworkException($"a request on {_place} is over {EventLoop.MaxDatagram} bytes");
                }

                if (await _handler(buffer[..length]) is { } answer)
                {
                    await AnswerAsync(client, answer);
                }
            }
            catch (Exception error)
            {
                if (!_isClosed && !(error is SocketException socketError && SocketFactory.IsPassing(socketError)))
                {
                    _network.OnError(error);
                }
            }
        }
    }

    private async Task AnswerAsync(SocketAddress client, byte[] answer)
    {
        using var timeout = new CancellationTokenSource(SendTimeout);
        try
        {
            await _socket.SendToAsync(answer, SocketFlags.None, client, timeout.Token);
        }
        catch (Exception error) when (error is SocketException or OperationCanceledException or ArgumentException)
        {
            string reason = error is OperationCanceledException ? "the client is not reading" : error.Message;
            throw new NetworkException($"cannot send an answer of {answer.Length} bytes on {_place}: {reason}", error);
        }
    }
}
