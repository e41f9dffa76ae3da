using System.Buffers;

namespace Tandem.Net;

/// <summary>The arrays of one loop's connections. Any thread may rent and return them.</summary>
/// <remarks>The shared pool keeps a few dozen of a size, and one turn may queue on hundreds of connections.</remarks>
internal sealed class BufferPool
{
    private const int Smallest = 2048;
    private const int LargestKept = 4096;
    private const int MaxKept = 1024;

    private readonly Lazy<ArrayPool<byte>> _small = new(() => ArrayPool<byte>.Create(LargestKept, MaxKept));

    public byte[] Rent(int length) => PoolFor(length).Rent(Math.Max(Smallest, length));

    public void Return(byte[] array) => PoolFor(array.Length).Return(array);

    private ArrayPool<byte> PoolFor(int length) => length <= LargestKept ? _small.Value : ArrayPool<byte>.Shared;
}
