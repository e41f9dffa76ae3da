using System.Buffers.Binary;

namespace Tandem.Proxy;

/// <summary>A quick 64-bit hash that is the same on every run. Seed it where a sender must not foresee it.</summary>
internal static class Fingerprint
{
    private const ulong First = 0x9E3779B97F4A7C15;
    private const ulong Second = 0xD6E8FEB86659FD93;

    /// <param name="seed">Pass one fingerprint as the seed of the next to cover several texts.</param>
    public static ulong Of(ReadOnlySpan<byte> text, ulong seed = 0)
    {
        ulong hash = Mix(seed ^ First, (ulong)text.Length ^ Second);
        for (; text.Length >= sizeof(ulong); text = text[sizeof(ulong)..])
        {
            hash += Mix(hash ^ BinaryPrimitives.ReadUInt64LittleEndian(text), First);
        }

        ulong rest = 0;
        foreach (byte letter in text)
        {
            rest = (rest << 8) | letter;
        }

        return Mix(hash + Mix(hash ^ rest, First), Second);
    }

    public static ulong Of(ulong number, ulong seed) => Mix(seed + Mix(seed ^ number, First), Second);

    private static ulong Mix(ulong left, ulong right) => Math.BigMul(left, right, out ulong low) ^ low;
}
