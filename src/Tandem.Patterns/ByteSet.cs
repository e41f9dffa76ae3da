using System.Numerics;
using System.Runtime.CompilerServices;

namespace Tandem.Patterns;

/// <summary>A set of byte values, one bit each.</summary>
[InlineArray(Words)]
internal struct ByteSet
{
    private const int Words = 4;

    private ulong _word;

    public static ByteSet All => default(ByteSet).Complement();

    public static ByteSet Of(byte value)
    {
        ByteSet set = default;
        set.Add(value);
        return set;
    }

    public static ByteSet Where(Func<byte, bool> test)
    {
        ByteSet set = default;
        for (int value = 0; value <= byte.MaxValue; value++)
        {
            if (test((byte)value))
            {
                set.Add((byte)value);
            }
        }

        return set;
    }

    public readonly bool Contains(byte value) => ((this[value >> 6] >> value) & 1) != 0;

    public void Add(byte value) => this[value >> 6] |= 1UL << value;

    public void Remove(byte value) => this[value >> 6] &= ~(1UL << value);

    public void AddRange(byte first, byte last)
    {
        for (int value = first; value <= last; value++)
        {
            Add((byte)value);
        }
    }

    public void UnionWith(in ByteSet other)
    {
        for (int i = 0; i < Words; i++)
        {
            this[i] |= other[i];
        }
    }

    public readonly ByteSet Complement()
    {
        ByteSet result = default;
        for (int i = 0; i < Words; i++)
        {
            result[i] = ~this[i];
        }

        return result;
    }

    /// <summary>Writes the members in order to a span of 256 bytes, and returns their number.</summary>
    public readonly int CopyTo(Span<byte> members)
    {
        int count = 0;
        for (int i = 0; i < Words; i++)
        {
            for (ulong rest = this[i]; rest != 0; rest &= rest - 1)
            {
                members[count++] = (byte)((i * 64) + BitOperations.TrailingZeroCount(rest));
            }
        }

        return count;
    }

    /// <summary>The set as a value that can be compared and hashed, which an inline array cannot.</summary>
    public readonly (ulong, ulong, ulong, ulong) ToKey() => (this[0], this[1], this[2], this[3]);
}
