using System.Threading.Tasks.Sources;

namespace Tandem.Net;

/// <summary>
/// What lies under an <c>SslStream</c> in place of a socket. A read waits until the loop has records.
/// </summary>
/// <param name="output">Takes all that is written.</param>
internal sealed class RecordStream(ByteQueue output) : Stream, IValueTaskSource<int>
{
    private ManualResetValueTaskSourceCore<int> _read;
    private Memory<byte> _target;
    private bool _isWaiting;

    /// <summary>Received bytes that have not been read.</summary>
    public ReadOnlyMemory<byte> Input { get; set; }

    public override bool CanRead => true;

    public override bool CanWrite => true;

    public override bool CanSeek => false;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => throw new NotSupportedException();
        set => throw new NotSupportedException();
    }

    /// <summary>Completes a waiting read if there is input. Its reader goes on inside this call.</summary>
    public void Resume()
    {
        if (_isWaiting && !Input.IsEmpty)
        {
            _isWaiting = false;
            _read.SetResult(Take(_target.Span));
        }
    }

    public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        if (!Input.IsEmpty)
        {
            return new ValueTask<int>(Take(buffer.Span));
        }

        _read.Reset();
        _target = buffer;
        _isWaiting = true;
        return new ValueTask<int>(this, _read.Version);
    }

    public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
    {
        output.Add(buffer.Span);
        return ValueTask.CompletedTask;
    }

    public override Task WriteAsync(byte[] buffer, int offset, int count, CancellationToken cancellationToken)
    {
        Write(buffer, offset, count);
        return Task.CompletedTask;
    }

    public override void Write(byte[] buffer, int offset, int count) => output.Add(buffer.AsSpan(offset, count));

    public override Task FlushAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public override void Flush()
    {
        // The loop writes the output.
    }

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    int IValueTaskSource<int>.GetResult(short token) => _read.GetResult(token);

    ValueTaskSourceStatus IValueTaskSource<int>.GetStatus(short token) => _read.GetStatus(token);

    void IValueTaskSource<int>.OnCompleted(
        Action<object?> continuation, object? state, short token, ValueTaskSourceOnCompletedFlags flags) =>
        _read.OnCompleted(continuation, state, token, flags);

    private int Take(Span<byte> buffer)
    {
        int count = Math.Min(buffer.Length, Input.Length);
        Input.Span[..count].CopyTo(buffer);
        Input = Input[count..];
        return count;
    }
}
