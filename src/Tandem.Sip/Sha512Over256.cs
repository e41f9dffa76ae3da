using System.Buffers.Binary;
using System.Numerics;

namespace Tandem.Sip;

/// <summary>SHA-512/256 (FIPS 180-4 6.7), which RFC 8760 names and .NET lacks.</summary>
internal static class Sha512Over256
{
    private const int HashLength = 32;
    private const int BlockLength = 128;
    private const int LengthField = 16;
    private const int Rounds = 80;

    // FIPS 180-4 4.2.3: the fractions of the cube roots of the first primes.
    private static readonly ulong[] RoundConstants =
        [.. Enumerable.Range(2, int.MaxValue - 2).Where(IsPrime).Take(Rounds).Select(FractionOfCubeRoot)];

    public static int HashData(ReadOnlySpan<byte> data, Span<byte> hash)
    {
        // FIPS 180-4 5.3.6.2.
        Span<ulong> state =
        [
            0x22312194FC2BF72C, 0x9F555FA3C84C64C2, 0x2393B86B6F53B151, 0x963877195940EABD,
            0x96283EE2A88EFFE3, 0xBE5E1E2553863992, 0x2B0199FC2C85B8AA, 0x0EB72DDC81C52CA2,
        ];
        int rest = data.Length % BlockLength;
        Span<byte> padded = stackalloc byte[rest < BlockLength - LengthField ? BlockLength : 2 * BlockLength];
        padded.Clear();
        data[^rest..].CopyTo(padded);
        padded[rest] = 0x80;
        BinaryPrimitives.WriteInt64BigEndian(padded[^sizeof(long)..], data.Length * 8L);
        Absorb(state, data[..^rest]);
        Absorb(state, padded);
        for (int word = 0; word < HashLength / sizeof(ulong); word++)
        {
            BinaryPrimitives.WriteUInt64BigEndian(hash[(word * sizeof(ulong))..], state[word]);
        }

        return HashLength;
    }

    private static void Absorb(Span<ulong> state, ReadOnlySpan<byte> blocks)
    {
        Span<ulong> schedule = stackalloc ulong[Rounds];
        for (; !blocks.IsEmpty; blocks = blocks[BlockLength..])
        {
            for (int t = 0; t < Rounds; t++)
            {
                schedule[t] = t < 16
                    ? BinaryPrimitives.ReadUInt64BigEndian(blocks[(t * sizeof(ulong))..])
                    : Spread(schedule[t - 2], 19, 61, 6) + schedule[t - 7]
                        + Spread(schedule[t - 15], 1, 8, 7) + schedule[t - 16];
            }

            Compress(state, schedule);
        }
    }

    // FIPS 180-4 6.4.2, with its names.
    private static void Compress(Span<ulong> state, ReadOnlySpan<ulong> schedule)
    {
        (ulong a, ulong b, ulong c, ulong d) = (state[0], state[1], state[2], state[3]);
        (ulong e, ulong f, ulong g, ulong h) = (state[4], state[5], state[6], state[7]);
        for (int t = 0; t < Rounds; t++)
        {
            ulong t1 = h + Rotate(e, 14, 18, 41) + ((e & f) ^ (~e & g)) + RoundConstants[t] + schedule[t];
            ulong t2 = Rotate(a, 28, 34, 39) + ((a & b) ^ (a & c) ^ (b & c));
            (a, b, c, d, e, f, g, h) = (t1 + t2, a, b, c, d + t1, e, f, g);
        }

        ReadOnlySpan<ulong> result = [a, b, c, d, e, f, g, h];
        for (int word = 0; word < state.Length; word++)
        {
            state[word] += result[word];
        }
    }

    private static ulong Rotate(ulong word, int first, int second, int third) =>
        ulong.RotateRight(word, first) ^ ulong.RotateRight(word, second) ^ ulong.RotateRight(word, third);

    private static ulong Spread(ulong word, int first, int second, int shift) =>
        ulong.RotateRight(word, first) ^ ulong.RotateRight(word, second) ^ (word >> shift);

    private static bool IsPrime(int number) => Enumerable.Range(2, number - 2).All(divisor => number % divisor != 0);

    private static ulong FractionOfCubeRoot(int prime)
    {
        BigInteger scaled = new BigInteger(prime) << (3 * 64);
        BigInteger root = 0;
        for (BigInteger bit = BigInteger.One << 67; !bit.IsZero; bit >>= 1)
        {
            root += BigInteger.Pow(root + bit, 3) <= scaled ? bit : 0;
        }

        return (ulong)(root & ulong.MaxValue);
    }
}
