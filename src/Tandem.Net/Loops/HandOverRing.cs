using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Tandem.Net;

/// <summary>A bounded queue of datagrams with many writers and one reader. It takes no lock.</summary>
/// <remarks>
/// A writer claims space by moving the tail, fills it, and publishes it by writing the record's size last. The reader
/// zeroes what it has read, so a size of zero means "not yet". A negative size pads the end of the buffer.
/// </remarks>
internal sealed class HandOverRing
{
    private const int Alignment = 8;
    private const int HeaderOffset = sizeof(int);

    private readonly byte[] _bytes;
    private long _head;
    private long _tail;

    /// <param name="capacity">In bytes; a power of two.</param>
    public HandOverRing(int capacity)
    {
        if (capacity < Alignment || !BitOperations.IsPow2(capacity))
        {
            throw new ArgumentOutOfRangeException(nameof(capacity), capacity, "Must be a power of two, 8 or more.");
        }

        _bytes = new byte[capacity];
    }

    /// <summary>For the reader.</summary>
    public bool IsEmpty => Volatile.Read(ref SizeAt(OffsetOf(_head))) == 0;

    /// <summary>For the reader.</summary>
    public bool IsHalfFull => Volatile.Read(ref _tail) - _head > _bytes.Length / 2;

    private static int DataOffset => HeaderOffset + Unsafe.SizeOf<Header>();

    /// <summary>False when full. A write ends in a full fence.</summary>
    public bool TryWrite(int socket, in Endpoint source, ReadOnlySpan<byte> data)
    {
        int size = (DataOffset + data.Length + Alignment - 1) & -Alignment;
        long tail;
        int padding;
        do
        {
            tail = Volatile.Read(ref _tail);
            int roomAtEnd = _bytes.Length - OffsetOf(tail);
            padding = size > roomAtEnd ? roomAtEnd : 0;
            if (tail + padding + size - Volatile.Read(ref _head) > _bytes.Length)
            {
                return false;
            }
        }
        while (Interlocked.CompareExchange(ref _tail, tail + padding + size, tail) != tail);

        if (padding > 0)
        {
            Volatile.Write(ref SizeAt(OffsetOf(tail)), -padding);
        }

        int offset = OffsetOf(tail + padding);
        MemoryMarshal.Write(_bytes.AsSpan(offset + HeaderOffset), new Header(socket, data.Length, source));
        data.CopyTo(_bytes.AsSpan(offset + DataOffset));
        Interlocked.Exchange(ref SizeAt(offset), size);
        return true;
    }

    /// <summary>Shows the oldest datagram, which stays in place until <see cref="Release"/>.</summary>
    public bool TryPeek(out int socket, out Endpoint source, out ReadOnlySpan<byte> data)
    {
        int size;
        while ((size = Volatile.Read(ref SizeAt(OffsetOf(_head)))) < 0)
        {
            Release();
        }

        if (size == 0)
        {
            socket = 0;
            source = default;
            data = default;
            return false;
        }

        int offset = OffsetOf(_head);
        Header header = MemoryMarshal.Read<Header>(_bytes.AsSpan(offset + HeaderOffset));
        socket = header.Socket;
        source = header.Source;
        data = _bytes.AsSpan(offset + DataOffset, header.Length);
        return true;
    }

    public void Release()
    {
        int offset = OffsetOf(_head);
        int size = Math.Abs(SizeAt(offset));
        _bytes.AsSpan(offset, size).Clear();
        Volatile.Write(ref _head, _head + size);
    }

    private int OffsetOf(long position) => (int)position & (_bytes.Length - 1);

    private ref int SizeAt(int offset) => ref MemoryMarshal.AsRef<int>(_bytes.AsSpan(offset, sizeof(int)));

    private readonly record struct Header(int Socket, int Length, Endpoint Source);
}
