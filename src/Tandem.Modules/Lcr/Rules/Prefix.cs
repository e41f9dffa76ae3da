using System.Buffers.Binary;
using System.Numerics;

namespace Tandem.Modules.Lcr;

/// <summary>The start of a number, held in place: its bytes from the lowest bits up, and then zeros.</summary>
internal readonly record struct Prefix(ulong Head, ulong Tail)
{
    public const int MaxLength = 16;

    public int Length => Tail == 0 ? BytesIn(Head) : sizeof(ulong) + BytesIn(Tail);

    public ulong Hash => Mix(Head + Mix(Tail));

    /// <summary>As much of a number as a prefix can hold. It ends at a NUL, which no prefix has.</summary>
    public static Prefix StartOf(ReadOnlySpan<byte> number)
    {
        Span<byte> bytes = stackalloc byte[MaxLength];
        number = number[..Math.Min(number.Length, MaxLength)];
        number[..(number.IndexOf((byte)0) is >= 0 and var end ? end : number.Length)].CopyTo(bytes);
        return new Prefix(
            BinaryPrimitives.ReadUInt64LittleEndian(bytes), BinaryPrimitives.ReadUInt64LittleEndian(bytes[8..]));
    }

    /// <summary>Spreads each bit over all the others.</summary>
    public static ulong Mix(ulong bits) => Math.BigMul(bits, 0x9E3779B97F4A7C15, out ulong low) ^ low;

    public Prefix Cut(int length) => new(Head & Mask(length), Tail & Mask(length - sizeof(ulong)));

    public Text ToText()
    {
        byte[] bytes = new byte[MaxLength];
        BinaryPrimitives.WriteUInt64LittleEndian(bytes, Head);
        BinaryPrimitives.WriteUInt64LittleEndian(bytes.AsSpan(8), Tail);
        return new Text(bytes, 0, Length, Origin.Service);
    }

    private static int BytesIn(ulong half) => sizeof(ulong) - (BitOperations.LeadingZeroCount(half) / 8);

    private static ulong Mask(int bytes) =>
        bytes >= sizeof(ulong) ? ulong.MaxValue : (1UL << (Math.Max(bytes, 0) * 8)) - 1;
}
