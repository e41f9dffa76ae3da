using System.Numerics;

namespace Tandem.Proxy.Transactions;

/// <summary>Bytes in an array of a <see cref="BlockPool"/>. Whoever holds it gives it back.</summary>
/// <param name="Size">The array's length, which would cost a cache miss to ask of it.</param>
internal readonly record struct Block(byte[]? Array, int Length, int Size)
{
    public bool IsEmpty => Array is null;

    public ReadOnlySpan<byte> Bytes => new(Array, 0, Length);
}

/// <summary>
/// One worker's spare arrays. A transaction lives for seconds, which is too long for the collector's nursery and too
/// short for its old generation, so its bytes are never left to it.
/// </summary>
internal sealed class BlockPool
{
    /// <summary>Spare arrays beyond this many bytes are left to the collector.</summary>
    public const int MaxSpareBytes = 32 * 1024 * 1024;

    // Sizes rise in steps up to SmallLimit, and then double.
    private const int Step = 128;
    private const int SmallLimit = 4096;
    private const int SmallClasses = SmallLimit / Step;

    private readonly Stack<Block>[] _spare =
        [.. Enumerable.Range(0, SmallClasses + 20).Select(_ => new Stack<Block>())];
    private long _spareBytes;

    /// <summary>The bytes that are lent out.</summary>
    public long BytesInUse { get; private set; }

    /// <summary>A block with those bytes, and room for more after them.</summary>
    public Block Copy(ReadOnlySpan<byte> bytes, int extraRoom = 0)
    {
        int length = Math.Max(1, bytes.Length + extraRoom);
        int size = length <= SmallLimit
            ? (length + Step - 1) / Step * Step
            : (int)BitOperations.RoundUpToPowerOf2((uint)length);
        if (SpareOf(size).TryPop(out Block spare))
        {
            _spareBytes -= size;
        }

        byte[] array = spare.Array ?? GC.AllocateUninitializedArray<byte>(size);
        Prefetch.From(array, Math.Min(length, SmallLimit));
        BytesInUse += size;
        bytes.CopyTo(array);
        return new Block(array, bytes.Length, size);
    }

    public void Return(ref Block block)
    {
        if (block.Array is not { } array)
        {
            return;
        }

        BytesInUse -= block.Size;
        if (_spareBytes + block.Size <= MaxSpareBytes)
        {
            // It is the next of its size to be lent.
            Prefetch.From(array, 1);
            _spareBytes += block.Size;
            SpareOf(block.Size).Push(block);
        }

        block = default;
    }

    private Stack<Block> SpareOf(int size) =>
        _spare[size <= SmallLimit ? (size / Step) - 1 : SmallClasses + BitOperations.Log2((uint)(size / SmallLimit))];
}
