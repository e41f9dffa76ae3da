using System.Runtime.InteropServices;
using System.Text;

namespace Tandem.Script.Values;

/// <summary>
/// A script's string: a view of bytes that remembers where they came from. A view of a message or of an
/// <see cref="Arena"/> ends with the run, so whatever outlives the run holds a copy: <see cref="Keep"/>.
/// </summary>
internal readonly struct Text : IEquatable<Text>
{
    /// <summary>A run that builds a longer string is ended.</summary>
    public const int MaxLength = 1024 * 1024;

    private readonly byte[]? _bytes;

    // An Origin, or for mixed text the complement of the offset in _bytes of a count and that many OriginRuns.
    // The runs' ends are offsets in _bytes too, so that a slice shares its parent's list.
    private readonly int _origins;

    public Text(byte[] bytes, int start, int length, Origin origin)
        : this(bytes, start, length, (int)origin)
    {
    }

    public Text(byte[] bytes, Origin origin = Origin.Script)
        : this(bytes, 0, bytes.Length, (int)origin)
    {
    }

    internal Text(byte[]? bytes, int start, int length, int origins)
    {
        _bytes = bytes;
        Start = start;
        Length = length;
        _origins = origins;
    }

    public static Text Empty => default;

    public int Length { get; }

    public bool IsEmpty => Length == 0;

    public ReadOnlySpan<byte> Span => new(_bytes, Start, Length);

    public bool IsMixed => _origins < 0;

    /// <summary>The least trusted origin of any byte: the origin of text that is computed from this.</summary>
    public Origin Origin => IsMixed ? LeastTrusted() : (Origin)_origins;

    internal int Start { get; }

    internal byte[]? Bytes => _bytes;

    internal int Origins => _origins;

    /// <summary>The bytes that a copy takes, with its list of origins.</summary>
    internal int StoredLength => IsMixed ? Length + sizeof(int) + MemoryMarshal.AsBytes(Runs).Length : Length;

    private ReadOnlySpan<OriginRun> Runs
    {
        get
        {
            ReadOnlySpan<byte> list = _bytes.AsSpan(~_origins);
            return MemoryMarshal.Cast<byte, OriginRun>(list[sizeof(int)..])[..MemoryMarshal.Read<int>(list)];
        }
    }

    public Text this[Range range]
    {
        get
        {
            (int start, int length) = range.GetOffsetAndLength(Length);
            return new Text(_bytes, Start + start, length, _origins);
        }
    }

    public static bool operator ==(Text left, Text right) => left.Equals(right);

    public static bool operator !=(Text left, Text right) => !left.Equals(right);

    /// <summary>Allocates: for constants and for text off the hot path.</summary>
    public static Text From(string text, Origin origin = Origin.Script) => new(Encoding.UTF8.GetBytes(text), origin);

    public Text Slice(int start, int length) => this[start..(start + length)];

    public Text Trim() => this[Ascii.Trim(Span)];

    /// <summary>The longest stretch from <paramref name="start"/> that has one origin.</summary>
    public Text PieceAt(int start)
    {
        if (!IsMixed || start == Length)
        {
            return this[start..];
        }

        // A global substitution can leave a run for each byte, so the list is searched by halves.
        ReadOnlySpan<OriginRun> runs = Runs;
        while (runs.Length > 1)
        {
            int half = runs.Length / 2;
            runs = runs[half - 1].End > Start + start ? runs[..half] : runs[half..];
        }

        int end = Math.Min(runs[0].End, Start + Length);
        return new Text(_bytes, Start + start, end - Start - start, (int)runs[0].Origin);
    }

    /// <summary>A copy on the heap, which stays valid for ever.</summary>
    public Text Keep() => CopyTo(new byte[StoredLength], 0);

    public bool Equals(Text other) => Span.SequenceEqual(other.Span);

    /// <summary>Whether both show the very same bytes.</summary>
    public bool IsSameView(Text other) => _bytes == other._bytes && Start == other.Start && Length == other.Length;

    public override bool Equals(object? obj) => obj is Text other && Equals(other);

    public override int GetHashCode()
    {
        var hash = default(HashCode);
        hash.AddBytes(Span);
        return hash.ToHashCode();
    }

    public override string ToString() => Encoding.UTF8.GetString(Span);

    /// <summary>Needs <see cref="StoredLength"/> bytes at <paramref name="offset"/>.</summary>
    internal Text CopyTo(byte[] target, int offset)
    {
        Span.CopyTo(target.AsSpan(offset));
        return IsMixed ? Mixed(target, offset, Length, Runs, offset - Start) : new(target, offset, Length, _origins);
    }

    /// <summary>Writes the list of origins after text that is in place, moving each end by the shift.</summary>
    internal static Text Mixed(byte[] target, int offset, int length, ReadOnlySpan<OriginRun> runs, int shift)
    {
        Span<byte> list = target.AsSpan(offset + length);
        MemoryMarshal.Write(list, runs.Length);
        Span<OriginRun> copy = MemoryMarshal.Cast<byte, OriginRun>(list[sizeof(int)..]);
        for (int i = 0; i < runs.Length; i++)
        {
            copy[i] = runs[i] with { End = runs[i].End + shift };
        }

        return new Text(target, offset, length, ~(offset + length));
    }

    private Origin LeastTrusted()
    {
        Origin least = Origin.Script;
        for (int at = 0; at < Length;)
        {
            Text piece = PieceAt(at);
            least = piece.Origin > least ? piece.Origin : least;
            at += piece.Length;
        }

        return least;
    }
}

/// <summary>The text before <c>End</c>, back to the previous run, has this origin.</summary>
[StructLayout(LayoutKind.Sequential, Pack = 1)]
internal readonly record struct OriginRun(int End, Origin Origin);
