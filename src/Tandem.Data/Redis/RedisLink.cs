using System.Buffers;
using System.Net.Sockets;

namespace Tandem.Data.Redis;

/// <summary>One connection, for one user at a time.</summary>
internal abstract class RedisLink : IDisposable
{
    /// <summary>The one that is selected.</summary>
    public int Database { get; set; }

    /// <summary>Whether the server has closed it, or sent what nobody asked for. It does not block.</summary>
    public abstract bool IsStale { get; }

    /// <summary>
    /// Sends the commands together, and gives a reply for each. After a failure the link is of no use.
    /// </summary>
    /// <exception cref="RedisException">A reply did not come.</exception>
    public abstract Task<RedisReply[]> ExchangeAsync(IReadOnlyList<RedisCommand> commands, CancellationToken cancel);

    public abstract void Dispose();
}

internal sealed class SocketRedisLink(Network network, Socket socket, Stream stream) : RedisLink
{
    private readonly RespReader _reader = new(stream);

    public override bool IsStale => _reader.HasSurplus || socket.Poll(0, SelectMode.SelectRead);

    public override Task<RedisReply[]> ExchangeAsync(IReadOnlyList<RedisCommand> commands, CancellationToken cancel) =>
        network.RunAside(async () =>
        {
            var request = new ArrayBufferWriter<byte>();
            foreach (RedisCommand command in commands)
            {
                command.WriteTo(request);
            }

            try
            {
                await stream.WriteAsync(request.WrittenMemory, cancel);
                return await _reader.ReadAsync(commands.Count, cancel);
            }
            catch (Exception error) when (error is IOException or ObjectDisposedException)
            {
                throw new RedisException($"the connection was lost: {error.GetBaseException().Message}");
            }
        });

    // TLS has nothing to flush, and must not be disposed of under a read.
    public override void Dispose() => socket.Dispose();
}
