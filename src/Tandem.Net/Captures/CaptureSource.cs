using System.IO.Compression;

namespace Tandem.Net;

/// <summary>The bytes of a capture as they are stored or piped, counted as they are read.</summary>
internal sealed class CaptureSource(Stream stored) : Stream
{
    private const int BufferSize = 128 * 1024;

    private ReadOnlyMemory<byte> _peeked;
    private long _position;

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => _position;
        set => throw new NotSupportedException();
    }

    /// <summary>The capture itself, unpacked if it is gzip. It is asked for once.</summary>
    public Stream Unpack()
    {
        byte[] magic = new byte[2];
        _peeked = magic.AsMemory(0, stored.ReadAtLeast(magic, magic.Length, throwOnEndOfStream: false));
        Stream plain = magic is [0x1f, 0x8b] ? new GZipStream(this, CompressionMode.Decompress) : this;
        return new BufferedStream(plain, BufferSize);
    }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override int Read(Span<byte> buffer)
    {
        int count = Math.Min(_peeked.Length, buffer.Length);
        _peeked.Span[..count].CopyTo(buffer);
        _peeked = _peeked[count..];
        count = count > 0 ? count : stored.Read(buffer);
        _position += count;
        return count;
    }

    public override void Flush()
    {
    }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();
}
