using System.Runtime.InteropServices;

namespace Tandem.Cli.Hosting;

/// <summary>
/// A standard stream by its number. <see cref="Console"/> would keep a copy of the descriptor, which a daemon could
/// not let go of, and takes one lock for all three.
/// </summary>
internal sealed class DescriptorStream(int descriptor) : Stream
{
    private const short Readable = 1;
    private const short Writable = 4;

    public override bool CanRead => true;

    public override bool CanWrite => true;

    public override bool CanSeek => false;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => throw new NotSupportedException();
        set => throw new NotSupportedException();
    }

    public override int Read(Span<byte> buffer)
    {
        while (true)
        {
            nint count = Posix.Read(descriptor, buffer, buffer.Length);
            if (count >= 0)
            {
                return (int)count;
            }

            if (!CanRetry(Readable))
            {
                throw new IOException(Marshal.GetLastPInvokeErrorMessage());
            }
        }
    }

    /// <summary>What nobody reads any more is dropped: a closed pipe must not end the server.</summary>
    public override void Write(ReadOnlySpan<byte> buffer)
    {
        while (!buffer.IsEmpty)
        {
            nint count = Posix.Write(descriptor, buffer, buffer.Length);
            if (count >= 0)
            {
                buffer = buffer[(int)count..];
            }
            else if (!CanRetry(Writable))
            {
                return;
            }
        }
    }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

    public override void Flush()
    {
    }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    // Whoever shares the descriptor may have made it non-blocking.
    private bool CanRetry(short wanted)
    {
        int error = Marshal.GetLastPInvokeError();
        if (error != Posix.WouldBlock)
        {
            return error == Posix.Interrupted;
        }

        var request = new Posix.PollRequest(descriptor, wanted);
        _ = Posix.Poll(ref request, 1, Timeout.Infinite);
        return true;
    }
}
