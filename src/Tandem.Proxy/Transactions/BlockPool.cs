using System.Numerics;

namespace Tandem.Proxy.Transactions;

/// <summary>Bytes in an array of a <see cref="BlockPool"/>. Whoever holds it gives it back.</summary>
internal readonly record struct Block(byte[]? Array, int Length)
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

    private readonly Stack<byte[]>[] _spare =
        [.. Enumerable.Range(0, SmallClasses + 20).Select(_ => new Stack<byte[]>())];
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
        if (SpareOf(size).TryPop(out byte[]? array))
        {
            _spareBytes -= size;
        }

        array ??= GC.AllocateUninitializedArray<byte>(size);
        BytesInUse += size;
        bytes.CopyTo(array);
        return new Block(array, bytes.Length);
    }

    public void Return(ref Block block)
    {
        if (block.Array is not { } array)
        {
            return;
        }

        block = default;
        BytesInUse -= array.Length;
        if (_spareBytes + array.Length <= MaxSpareBytes)
        {
            _spareBytes += array.Length;
            SpareOf(array.Length).Push(array);
        }
    }

    private Stack<byte[]> SpareOf(int size) =>
        _spare[size <= SmallLimit ? (size / Step) - 1 : SmallClasses + BitOperations.Log2((uint)(size / SmallLimit))];
}
