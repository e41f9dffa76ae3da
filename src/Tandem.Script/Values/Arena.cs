using System.Globalization;
using System.Text;

namespace Tandem.Script.Values;

/// <summary>
/// Holds the strings that one run makes, in a block that the next run uses again. A block that fills up is left to
/// the collector, so a string stays valid until <see cref="Reset"/> and a long loop holds no more than it refers to.
/// </summary>
/// <param name="firstRoom">What a new block has to spare, at the least.</param>
internal sealed class Arena(int blockSize = 16 * 1024, int firstRoom = 1024)
{
    private const int LongestNumber = 20;

    private byte[] _block = [];
    private int _used;
    private TextBuilder? _spare;

    /// <summary>Ends the life of every string that was made here.</summary>
    public void Reset() => _used = 0;

    public Text Copy(ReadOnlySpan<byte> bytes, Origin origin)
    {
        int start = Reserve(bytes.Length, out byte[] block);
        bytes.CopyTo(block.AsSpan(start));
        return new Text(block, start, bytes.Length, origin);
    }

    public Text Copy(string text, Origin origin = Origin.Script)
    {
        int start = Reserve(Encoding.UTF8.GetByteCount(text), out byte[] block);
        return new Text(block, start, Encoding.UTF8.GetBytes(text, block.AsSpan(start)), origin);
    }

    public Text Copy(Text text)
    {
        int start = Reserve(text.StoredLength, out byte[] block);
        return text.CopyTo(block, start);
    }

    public Value Copy(Value value) => value.IsText ? Copy(value.Text) : value;

    public Text Spell(long number)
    {
        int start = Reserve(LongestNumber, out byte[] block);
        number.TryFormat(block.AsSpan(start), out int length, default, CultureInfo.InvariantCulture);
        return new Text(block, start, length, Origin.Script);
    }

    /// <summary>Lends a builder, which its <see cref="TextBuilder.Finish"/> gives back.</summary>
    public TextBuilder NewText()
    {
        TextBuilder builder = _spare ?? new TextBuilder(this);
        _spare = builder.NextSpare;
        return builder;
    }

    internal void Return(TextBuilder builder)
    {
        builder.NextSpare = _spare;
        _spare = builder;
    }

    internal int Reserve(int length, out byte[] block)
    {
        if (length > _block.Length - _used)
        {
            if (length > blockSize)
            {
                block = new byte[length];
                return 0;
            }

            // Starts small, as thousands of runs may be parked at once.
            _block = new byte[Math.Min(blockSize, Math.Max(length + firstRoom, _block.Length * 2))];
            _used = 0;
        }

        block = _block;
        _used += length;
        return _used - length;
    }
}
