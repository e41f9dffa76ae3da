using System.Numerics;
using System.Runtime.Intrinsics;

namespace Tandem.Patterns.Matching;

/// <summary>A short fixed text, found by a vectorised search with or without case.</summary>
internal sealed class Literal(byte[] bytes, bool ignoreCase)
{
    /// <summary>Bounds the cost of each false candidate, which keeps a search linear.</summary>
    public const int MaxLength = 64;

    private const byte CaseBit = 0x20;

    private readonly bool _ignoreCase = ignoreCase && Array.Exists(bytes, CharacterClasses.IsLetter);

    public int Length => bytes.Length;

    public bool IsPrefixOf(ReadOnlySpan<byte> text) => _ignoreCase
        ? text.Length >= Length && CharacterClasses.EqualsIgnoreCase(text[..Length], bytes)
        : text.StartsWith(bytes);

    public int IndexIn(ReadOnlySpan<byte> text) => _ignoreCase ? IndexIgnoringCase(text) : text.IndexOf(bytes);

    private int IndexIgnoringCase(ReadOnlySpan<byte> text)
    {
        int last = Length - 1;
        int at = 0;

        // Candidates agree in their first and last bytes, but for the case bit.
        Vector128<byte> caseBit = Vector128.Create(CaseBit);
        Vector128<byte> head = Vector128.Create(bytes[0]) | caseBit;
        Vector128<byte> tail = Vector128.Create(bytes[last]) | caseBit;
        for (; at + last + Vector128<byte>.Count <= text.Length; at += Vector128<byte>.Count)
        {
            Vector128<byte> heads = Vector128.Equals(Vector128.Create(text[at..]) | caseBit, head);
            Vector128<byte> tails = Vector128.Equals(Vector128.Create(text[(at + last)..]) | caseBit, tail);
            for (uint hits = (heads & tails).ExtractMostSignificantBits(); hits != 0; hits &= hits - 1)
            {
                int candidate = at + BitOperations.TrailingZeroCount(hits);
                if (IsPrefixOf(text[candidate..]))
                {
                    return candidate;
                }
            }
        }

        for (; at + last < text.Length; at++)
        {
            if ((text[at] | CaseBit) == (bytes[0] | CaseBit) && IsPrefixOf(text[at..]))
            {
                return at;
            }
        }

        return -1;
    }
}
