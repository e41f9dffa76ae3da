using System.Buffers;
using System.Globalization;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;

namespace Tandem.Script.Values;

/// <summary>
/// Joins pieces into a <see cref="Text"/>, keeping the origin of each. From <see cref="Arena.NewText"/>.
/// </summary>
internal sealed class TextBuilder(Arena arena) : IBufferWriter<byte>
{
    private const int InitialSize = 256;
    private const int LargestKept = 64 * 1024;

    private readonly List<OriginRun> _runs = [];
    private byte[] _bytes = new byte[InitialSize];
    private Origin _last;

    /// <summary>The origin of plain bytes, which have none of their own. The script's, unless set.</summary>
    public Origin Origin { get; set; }

    public int Length { get; private set; }

    public ReadOnlySpan<byte> Written => _bytes.AsSpan(0, Length);

    internal TextBuilder? NextSpare { get; set; }

    public TextBuilder Append(ReadOnlySpan<byte> bytes) => Append(bytes, Origin);

    public TextBuilder Append(ReadOnlySpan<byte> bytes, Origin origin)
    {
        bytes.CopyTo(GetSpan(bytes.Length));
        Advance(bytes.Length, origin);
        return this;
    }

    /// <summary>Appends one byte, given as an ASCII character.</summary>
    public TextBuilder Append(char ascii) => Append([(byte)ascii], Origin);

    public TextBuilder Append(string text)
    {
        Advance(Encoding.UTF8.GetBytes(text, GetSpan(Encoding.UTF8.GetByteCount(text))));
        return this;
    }

    public TextBuilder AppendNumber(long number)
    {
        number.TryFormat(GetSpan(20), out int length, default, CultureInfo.InvariantCulture);
        Advance(length);
        return this;
    }

    public TextBuilder Append(Text text)
    {
        for (int at = 0; at < text.Length;)
        {
            Text piece = text.PieceAt(at);
            Append(piece.Span, piece.Origin);
            at += piece.Length;
        }

        return this;
    }

    /// <summary>Null appends nothing.</summary>
    public TextBuilder AppendValue(Value value) =>
        value.IsNumber && !value.IsBlank ? AppendNumber(value.Number) : Append(value.Text);

    /// <summary>Moves the text to the arena. The builder must not be used again.</summary>
    public Text Finish()
    {
        Text text = _runs.Count == 0 ? arena.Copy(Written, _last) : FinishMixed();
        Discard();
        return text;
    }

    /// <summary>Gives the builder back without making a text.</summary>
    public void Discard()
    {
        if (_bytes.Length > LargestKept)
        {
            _bytes = new byte[InitialSize];
        }

        _runs.Clear();
        Length = 0;
        Origin = _last = Origin.Script;
        arena.Return(this);
    }

    public void Advance(int count) => Advance(count, Origin);

    public Memory<byte> GetMemory(int sizeHint = 0)
    {
        Grow(sizeHint);
        return _bytes.AsMemory(Length);
    }

    public Span<byte> GetSpan(int sizeHint = 0)
    {
        Grow(sizeHint);
        return _bytes.AsSpan(Length);
    }

    private void Advance(int count, Origin origin)
    {
        if (count == 0)
        {
            return;
        }

        if (origin != _last && Length > 0)
        {
            _runs.Add(new OriginRun(Length, _last));
        }

        _last = origin;
        Length += count;
    }

    private void Grow(int sizeHint)
    {
        int needed = Length + Math.Max(sizeHint, 1);
        if (needed <= _bytes.Length)
        {
            return;
        }

        if (needed > Text.MaxLength)
        {
            throw new ScriptLimitException($"a string grew past {Text.MaxLength} bytes");
        }

        Array.Resize(ref _bytes, Math.Min(Math.Max(needed, _bytes.Length * 2), Text.MaxLength));
    }

    private Text FinishMixed()
    {
        _runs.Add(new OriginRun(Length, _last));
        int start = arena.Reserve(Length + sizeof(int) + (_runs.Count * Unsafe.SizeOf<OriginRun>()), out byte[] block);
        Written.CopyTo(block.AsSpan(start));
        return Text.Mixed(block, start, Length, CollectionsMarshal.AsSpan(_runs), start);
    }
}
