using Tandem.Data;

namespace Tandem.Modules.MTree;

/// <summary>
/// The values of a tree, packed into blocks so that a million are a few objects. It is filled, then read.
/// </summary>
internal sealed class ValueStore
{
    public const int None = 0;
    public const int MaxValues = 16_000_000;
    public const int MaxLength = 65_536;

    private const int EntryBytes = 16;
    private const int LargestBlock = 1024 * 1024;

    private readonly ChunkedList<Entry> _entries = new();
    private readonly List<byte[]> _blocks = [[]];
    private int _used;

    public ValueStore() => _entries.Add(default);

    public int Count => _entries.Count - 1;

    public long Bytes => ((long)Count * EntryBytes) + _blocks.Sum(block => (long)block.Length);

    public Text this[int index] =>
        new(_blocks[_entries[index].Block], _entries[index].Start, _entries[index].Length, Origin.Service);

    /// <summary>The value that the same prefix got before this one, or <see cref="None"/>.</summary>
    public int OlderThan(int index) => _entries[index].Older;

    /// <summary>Gives the value's index.</summary>
    public int Add(ReadOnlySpan<byte> value, int older)
    {
        if (value.Length > MaxLength || Count == MaxValues)
        {
            throw new RowException($"a tree takes {MaxValues} values of up to {MaxLength} bytes");
        }

        if (_used + value.Length > _blocks[^1].Length)
        {
            _blocks.Add(new byte[Math.Max(value.Length, Math.Clamp(2 * _blocks[^1].Length, 256, LargestBlock))]);
            _used = 0;
        }

        value.CopyTo(_blocks[^1].AsSpan(_used));
        _used += value.Length;
        return _entries.Add(new Entry(_blocks.Count - 1, _used - value.Length, value.Length, older));
    }

    private readonly record struct Entry(int Block, int Start, int Length, int Older);
}
