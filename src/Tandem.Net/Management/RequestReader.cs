namespace Tandem.Net;

/// <summary>Cuts a stream into requests.</summary>
internal sealed class RequestReader(Stream stream, IManagementProtocol protocol, TimeSpan patience)
{
    public const int MaxRequest = 64 * 1024;

    private readonly byte[] _buffer = new byte[MaxRequest];
    private int _length;

    /// <summary>
    /// Null at the stream's end. A request that is too long, or that stalls, is given as far as it got, so that the
    /// protocol refuses it and the next one starts afresh.
    /// </summary>
    public async Task<byte[]?> ReadAsync(CancellationToken closing)
    {
        while (true)
        {
            int whole = _length == 0 ? 0 : protocol.Measure(_buffer.AsSpan(0, _length));
            if (whole > 0 || _length == MaxRequest)
            {
                return Take(whole > 0 ? whole : _length);
            }

            int count = await ReceiveAsync(closing);
            if (count == 0)
            {
                return _length == 0 ? null : Take(_length);
            }

            _length += count;
        }
    }

    private async Task<int> ReceiveAsync(CancellationToken closing)
    {
        using var wait = CancellationTokenSource.CreateLinkedTokenSource(closing);
        wait.CancelAfter(_length == 0 ? Timeout.InfiniteTimeSpan : patience);
        try
        {
            return await stream.ReadAsync(_buffer.AsMemory(_length), wait.Token);
        }
        catch (OperationCanceledException) when (!closing.IsCancellationRequested)
        {
            return 0;
        }
    }

    private byte[] Take(int count)
    {
        byte[] request = _buffer[..count];
        _buffer.AsSpan(count.._length).CopyTo(_buffer);
        _length -= count;
        return request;
    }
}
