namespace Tandem.Data.Redis;

/// <summary>Reads replies in RESP2, within limits.</summary>
internal sealed class RespReader(Stream stream)
{
    /// <summary>For all the replies to one command or pipeline.</summary>
    public const int MaxBytes = 4 * 1024 * 1024;

    public const int MaxItems = 100_000;
    public const int MaxDepth = 16;

    /// <summary>A status or an error.</summary>
    public const int MaxLine = 16 * 1024;

    private readonly byte[] _buffer = new byte[MaxLine];
    private int _start;
    private int _end;
    private long _bytesLeft;
    private long _itemsLeft;

    /// <summary>Whether more has come than was asked for.</summary>
    public bool HasSurplus => _end > _start;

    /// <exception cref="RedisException">The stream has ended, or holds what is no reply or too large a one.</exception>
    public async ValueTask<RedisReply[]> ReadAsync(int count, CancellationToken cancel)
    {
        (_bytesLeft, _itemsLeft) = (MaxBytes, MaxItems);
        return await ReadItemsAsync(count, depth: 0, cancel);
    }

    private static RedisException Malformed() => new("the reply is not in RESP2");

    private static long NumberOf(byte[] line) =>
        Value.TryParseDecimal(line.AsSpan(1), out long number) ? number : throw Malformed();

    private async ValueTask<RedisReply[]> ReadItemsAsync(long count, int depth, CancellationToken cancel)
    {
        if (count > _itemsLeft || depth > MaxDepth)
        {
            throw new RedisException($"the reply has more than {MaxItems} items, or is more than {MaxDepth} deep");
        }

        _itemsLeft -= count;
        var items = new RedisReply[count];
        for (int index = 0; index < count; index++)
        {
            byte[] line = await ReadLineAsync(cancel);
            items[index] = (char)line[0] switch
            {
                '+' => new RedisReply(RedisType.Status) { Bytes = line[1..] },
                '-' => new RedisReply(RedisType.Error) { Bytes = line[1..] },
                ':' => new RedisReply(RedisType.Integer) { Number = NumberOf(line) },
                '$' or '*' when NumberOf(line) < 0 => RedisReply.Nil,
                '$' => new RedisReply(RedisType.String) { Bytes = await ReadStringAsync(NumberOf(line), cancel) },
                '*' => new RedisReply(RedisType.Array)
                {
                    Items = await ReadItemsAsync(NumberOf(line), depth + 1, cancel),
                },
                _ => throw Malformed(),
            };
        }

        return items;
    }

    private async ValueTask<byte[]> ReadLineAsync(CancellationToken cancel)
    {
        int length;
        while ((length = _buffer.AsSpan(_start.._end).IndexOf("\r\n"u8)) < 0)
        {
            await FillAsync(cancel);
        }

        Spend(length);
        byte[] line = length > 0 ? _buffer[_start..(_start + length)] : throw Malformed();
        _start += length + 2;
        return line;
    }

    private async ValueTask<byte[]> ReadStringAsync(long length, CancellationToken cancel)
    {
        if (length > Text.MaxLength)
        {
            throw new RedisException($"a string is longer than {Text.MaxLength} bytes");
        }

        Spend(length);
        byte[] bytes = new byte[length];
        for (int done = 0; done < length;)
        {
            if (_start == _end)
            {
                await FillAsync(cancel);
            }

            int count = Math.Min(bytes.Length - done, _end - _start);
            Array.Copy(_buffer, _start, bytes, done, count);
            (done, _start) = (done + count, _start + count);
        }

        while (_end - _start < 2)
        {
            await FillAsync(cancel);
        }

        _start += _buffer.AsSpan(_start).StartsWith("\r\n"u8) ? 2 : throw Malformed();
        return bytes;
    }

    private async ValueTask FillAsync(CancellationToken cancel)
    {
        Array.Copy(_buffer, _start, _buffer, 0, _end - _start);
        (_start, _end) = (0, _end - _start);
        int count = _end < _buffer.Length ? await stream.ReadAsync(_buffer.AsMemory(_end), cancel) : throw Malformed();
        _end += count > 0 ? count : throw new RedisException("the server has closed the connection");
    }

    private void Spend(long bytes)
    {
        _bytesLeft -= bytes;
        if (_bytesLeft < 0)
        {
            throw new RedisException($"the reply is longer than {MaxBytes} bytes");
        }
    }
}
