using System.Buffers;

namespace Tandem.Scenarios.Messages;

/// <summary>A message that a call keeps, in a pooled buffer which it gives back with <see cref="Release"/>.</summary>
internal struct StoredMessage
{
    private byte[]? _buffer;
    private int _length;

    public readonly bool IsEmpty => _length == 0;

    public readonly ReadOnlySpan<byte> Bytes => _buffer.AsSpan(0, _length);

    public void Set(ReadOnlySpan<byte> message)
    {
        if (_buffer is null || _buffer.Length < message.Length)
        {
            Release();
            _buffer = ArrayPool<byte>.Shared.Rent(message.Length);
        }

        message.CopyTo(_buffer);
        _length = message.Length;
    }

    public void Release()
    {
        if (_buffer is not null)
        {
            ArrayPool<byte>.Shared.Return(_buffer);
        }

        this = default;
    }
}
