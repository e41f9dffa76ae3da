using System.Buffers;
using System.Buffers.Text;
using System.Runtime.CompilerServices;

namespace Tandem.Sip;

/// <summary>An output buffer that grows as needed and is meant to be cleared and used again.</summary>
internal sealed class MessageWriter(int capacity = 2048) : IBufferWriter<byte>
{
    private const int LongestNumber = 20;

    private byte[] _buffer = new byte[capacity];

    public int Length { get; private set; }

    /// <summary>Valid until the next write.</summary>
    public ReadOnlySpan<byte> Written => _buffer.AsSpan(0, Length);

    /// <summary>Valid until the next write.</summary>
    public ReadOnlyMemory<byte> WrittenMemory => _buffer.AsMemory(0, Length);

    public void Clear() => Length = 0;

    /// <summary>Takes back what was written after the first <paramref name="length"/> bytes.</summary>
    public void Truncate(int length) => Length = Math.Clamp(length, 0, Length);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(scoped ReadOnlySpan<byte> text)
    {
        Reserve(text.Length);
        text.CopyTo(_buffer.AsSpan(Length));
        Length += text.Length;
    }

    public void Write(byte value)
    {
        Reserve(1);
        _buffer[Length++] = value;
    }

    /// <summary>Writes an ASCII character. Without this overload, one would be written as its number.</summary>
    public void Write(char value) => Write((byte)value);

    /// <summary>Writes a decimal number. Without this overload, a small constant would be written as a byte.</summary>
    public void Write(int number) => Write((long)number);

    /// <summary>Writes a decimal number.</summary>
    public void Write(long number)
    {
        Utf8Formatter.TryFormat(number, GetSpan(LongestNumber), out int length);
        Length += length;
    }

    public void WriteLine() => Write("\r\n"u8);

    public void WriteLine(scoped ReadOnlySpan<byte> text)
    {
        Write(text);
        WriteLine();
    }

    /// <summary>Puts other text, which must not lie in this buffer, in the place of some that was written.</summary>
    public void Replace(Extent written, scoped ReadOnlySpan<byte> text)
    {
        int growth = text.Length - written.Length;
        Reserve(growth);
        Written[written.End..].CopyTo(_buffer.AsSpan(written.End + growth));
        text.CopyTo(_buffer.AsSpan(written.Start));
        Length += growth;
    }

    public void Advance(int count)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan((uint)count, (uint)(_buffer.Length - Length));
        Length += count;
    }

    public Memory<byte> GetMemory(int sizeHint = 0)
    {
        Reserve(Math.Max(sizeHint, 1));
        return _buffer.AsMemory(Length);
    }

    public Span<byte> GetSpan(int sizeHint = 0)
    {
        Reserve(Math.Max(sizeHint, 1));
        return _buffer.AsSpan(Length);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Reserve(int count)
    {
        if (count > _buffer.Length - Length)
        {
            Grow(count);
        }
    }

    private void Grow(int count) => Array.Resize(ref _buffer, Math.Max(Length + count, _buffer.Length * 2));
}
