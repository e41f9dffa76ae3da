using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;

namespace Tandem.Net;

/// <summary>A management socket with connections, each served on the thread pool.</summary>
internal sealed class StreamServer : ManagementServer
{
    /// <summary>A further client is disconnected at once.</summary>
    public const int MaxConnections = 128;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan AcceptPause = TimeSpan.FromSeconds(1);

    private readonly Network _network;
    private readonly Socket _listener;
    private readonly IManagementProtocol _protocol;
    private readonly TimeSpan _sendTimeout;
    private readonly CancellationTokenSource _closing = new();
    private readonly ConcurrentDictionary<Socket, Endpoint?> _clients = new();

    public StreamServer(Network network, Socket listener, IManagementProtocol protocol, TimeSpan sendTimeout)
    {
        _network = network;
        _listener = listener;
        _protocol = protocol;
        _sendTimeout = sendTimeout;
        listener.Listen(MaxConnections);
        _ = Task.Run(AcceptAsync);
    }

    public override IReadOnlyList<Endpoint?> Clients => [.. _clients.Values];

    public override void Dispose()
    {
        _closing.Cancel();
        _listener.Dispose();
    }

    private async Task AcceptAsync()
    {
        while (!_closing.IsCancellationRequested)
        {
            try
            {
                Admit(await _listener.AcceptAsync(_closing.Token));
            }
            catch (Exception error) when (!_closing.IsCancellationRequested)
            {
                // Most likely the process is out of descriptors, which trying again at once will not mend.
                _network.OnError(new NetworkException($"cannot accept a management client: {error.Message}", error));
                await Task.Delay(AcceptPause);
            }
        }
    }

    private void Admit(Socket client)
    {
        if (_clients.Count >= MaxConnections)
        {
            client.Dispose();
            return;
        }

        _clients[client] = client.RemoteEndPoint is IPEndPoint remote ? Endpoint.From(remote) : null;
        _ = Task.Run(() => ServeAsync(client));
    }

    private async Task ServeAsync(Socket client)
    {
        await using var stream = new NetworkStream(client, ownsSocket: true);
        try
        {
            var reader = new RequestReader(stream, _protocol, Patience);
            while (await reader.ReadAsync(_closing.Token) is { } request
                && await _protocol.AnswerAsync(request) is { } answer)
            {
                using var timeout = new CancellationTokenSource(_sendTimeout);
                await stream.WriteAsync(answer.Bytes, timeout.Token);
            }
        }
        catch (Exception error) when (error is IOException or OperationCanceledException)
        {
            // The client has gone or does not read, or the server is closing.
        }
        catch (Exception error)
        {
            _network.OnError(error);
        }
        finally
        {
            _clients.TryRemove(client, out _);
        }
    }
}
