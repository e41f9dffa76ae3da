using System.IO.Pipes;

namespace Tandem.Net;

/// <summary>Reads requests from a named pipe, and writes each answer to the pipe that the request names.</summary>
internal sealed class FifoServer : ManagementServer
{
    // All clients share the pipe, so half a request must not wait long for the rest.
    private static readonly TimeSpan Patience = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan OpenPause = TimeSpan.FromMilliseconds(10);

    private readonly Network _network;
    private readonly string _path;
    private readonly PipeStream _pipe;
    private readonly IManagementProtocol _protocol;
    private readonly TimeSpan _sendTimeout;
    private readonly CancellationTokenSource _closing = new();

    public FifoServer(Network network, string path, IManagementProtocol protocol, ManagementOptions options)
    {
        _network = network;
        _path = Path.GetFullPath(path);
        _pipe = FifoFile.Create(_path, options.Mode);
        _protocol = protocol;
        _sendTimeout = options.SendTimeout;
        _ = Task.Run(ServeAsync);
    }

    public override void Dispose()
    {
        if (!_closing.IsCancellationRequested)
        {
            _closing.Cancel();
            _pipe.Dispose();
            FifoFile.Remove(_path);
        }
    }

    private async Task ServeAsync()
    {
        var reader = new RequestReader(_pipe, _protocol, Patience);
        while (await reader.ReadAsync(_closing.Token) is { } request)
        {
            try
            {
                if (await _protocol.AnswerAsync(request) is { ReplyFifo: { } replyPath } answer)
                {
                    await ReplyAsync(replyPath, answer.Bytes);
                }
            }
            catch (Exception error)
            {
                _network.OnError(error);
            }
        }
    }

    private async Task ReplyAsync(string path, byte[] answer)
    {
        using var timeout = new CancellationTokenSource(_sendTimeout);
        try
        {
            // A client may send its request a moment before it opens its own pipe.
            PipeStream? reply;
            while ((reply = FifoFile.OpenForWriting(path)) is null)
            {
                await Task.Delay(OpenPause, timeout.Token);
            }

            await using (reply)
            {
                await reply.WriteAsync(answer, timeout.Token);
            }
        }
        catch (Exception error) when (error is IOException or OperationCanceledException)
        {
            string reason = error is IOException ? error.Message : "the client is not reading";
            throw new NetworkException($"cannot answer through fifo:{path}: {reason}", error);
        }
    }
}
