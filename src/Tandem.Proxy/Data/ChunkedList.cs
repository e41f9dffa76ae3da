namespace Tandem.Proxy;

/// <summary>A list of structs that grows without copying, so a large one never needs twice its size.</summary>
internal sealed class ChunkedList<T>
    where T : struct
{
    private const int ChunkBits = 15;
    private const int ChunkLength = 1 << ChunkBits;

    private T[][] _chunks = [[]];

    public int Count { get; private set; }

    public ref T this[int index] => ref _chunks[index >> ChunkBits][index & (ChunkLength - 1)];

    /// <summary>Gives the item's index.</summary>
    public int Add(in T item)
    {
        if (Count >> ChunkBits == _chunks.Length)
        {
            _chunks = [.. _chunks, new T[ChunkLength]];
        }
        else if (Count < ChunkLength && Count == _chunks[0].Length)
        {
            // Most tables are small, so the first chunk starts small.
            Array.Resize(ref _chunks[0], Math.Max(4, Count * 2));
        }

        this[Count] = item;
        return Count++;
    }
}
