namespace Tandem.Net;

/// <summary>Bytes in one piece, added at the back and taken from the front. It holds no array while empty.</summary>
internal sealed class ByteQueue(BufferPool pool)
{
    private byte[] _array = [];
    private int _start;

    public int Length { get; private set; }

    public bool IsEmpty => Length == 0;

    public ReadOnlySpan<byte> Span => _array.AsSpan(_start, Length);

    public ReadOnlyMemory<byte> Memory => _array.AsMemory(_start, Length);

    public void Add(ReadOnlySpan<byte> data)
    {
        if (data.Length > _array.Length - _start - Length)
        {
            MakeRoom(Length + data.Length);
        }

        data.CopyTo(_array.AsSpan(_start + Length));
        Length += data.Length;
    }

    public void Remove(int count)
    {
        _start += count;
        Length -= count;
        if (Length == 0)
        {
            Replace([]);
        }
    }

    public void Clear() => Remove(Length);

    /// <summary>Gives its bytes to an empty queue, without copying them.</summary>
    public void MoveTo(ByteQueue empty)
    {
        (empty._array, empty._start, empty.Length) = (_array, _start, Length);
        (_array, _start, Length) = ([], 0, 0);
    }

    // Room for as much again as is copied keeps the copying linear.
    private void MakeRoom(int needed)
    {
        byte[] larger = pool.Rent(Math.Max(needed, 2 * Length));
        Span.CopyTo(larger);
        Replace(larger);
    }

    private void Replace(byte[] array)
    {
        if (_array.Length > 0)
        {
            pool.Return(_array);
        }

        _array = array;
        _start = 0;
    }
}
