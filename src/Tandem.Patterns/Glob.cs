namespace Tandem.Patterns;

/// <summary>Shell patterns as fnmatch(3) has them with no flags, or with FNM_CASEFOLD.</summary>
internal static class Glob
{
    private enum Verdict
    {
        Differs,
        Matches,
        Unclosed,
    }

    /// <summary>Whether the whole input matches. Only the latest <c>*</c> is retried, which bounds the time.</summary>
    public static bool IsMatch(ReadOnlySpan<byte> pattern, ReadOnlySpan<byte> input, bool ignoreCase = false)
    {
        int at = 0;
        int position = 0;
        int afterStar = -1;
        int starEnd = 0;
        while (position < input.Length)
        {
            if (at < pattern.Length && pattern[at] == '*')
            {
                afterStar = ++at;
                starEnd = position;
                if (at == pattern.Length)
                {
                    return true;
                }
            }
            else if (at < pattern.Length && TakeElement(pattern, ref at, input[position], ignoreCase))
            {
                position++;
            }
            else if (afterStar >= 0)
            {
                at = afterStar;
                position = ++starEnd;
            }
            else
            {
                return false;
            }
        }

        return !pattern[at..].ContainsAnyExcept((byte)'*');
    }

    private static byte Fold(byte value, bool ignoreCase) => ignoreCase ? CharacterClasses.ToLower(value) : value;

    private static bool TakeElement(ReadOnlySpan<byte> pattern, ref int at, byte value, bool ignoreCase)
    {
        byte element = pattern[at++];
        switch ((char)element)
        {
            case '?':
                return true;
            case '\\':
                return at < pattern.Length && Fold(pattern[at++], ignoreCase) == Fold(value, ignoreCase);
            case '[':
                ReadOnlySpan<byte> rest = pattern[at..];
                Verdict verdict = TakeBracket(ref rest, value, ignoreCase);
                if (verdict == Verdict.Unclosed)
                {
                    return value == '[';
                }

                at = pattern.Length - rest.Length;
                return verdict == Verdict.Matches;
            default:
                return Fold(element, ignoreCase) == Fold(value, ignoreCase);
        }
    }

    private static Verdict TakeBracket(ref ReadOnlySpan<byte> rest, byte value, bool ignoreCase)
    {
        bool negated = rest is [(byte)'!' or (byte)'^', ..];
        rest = rest[(negated ? 1 : 0)..];
        bool found = false;
        do
        {
            if (rest.IsEmpty)
            {
                return Verdict.Unclosed;
            }

            if (rest.StartsWith("[."u8) && rest is not [_, _, _, (byte)'.', (byte)']', ..])
            {
                // A collating element is one character; a glob with any other matches nothing.
                return Verdict.Differs;
            }

            if (TryTakeClassName(ref rest, out ReadOnlySpan<byte> name))
            {
                if (!CharacterClasses.TryGet(name, out ByteSet members) && !found)
                {
                    return Verdict.Differs;
                }

                found |= members.Contains(value);
            }
            else
            {
                found |= TakeRange(ref rest, value, ignoreCase);
            }
        }
        while (!rest.StartsWith((byte)']'));

        rest = rest[1..];
        return found != negated ? Verdict.Matches : Verdict.Differs;
    }

    private static bool TryTakeClassName(scoped ref ReadOnlySpan<byte> rest, out ReadOnlySpan<byte> name)
    {
        name = default;
        int length = rest.StartsWith("[:"u8) ? rest[2..].IndexOfAnyExceptInRange((byte)'a', (byte)'z') : -1;
        if (length < 0 || !rest[(2 + length)..].StartsWith(":]"u8))
        {
            return false;
        }

        name = rest.Slice(2, length);
        rest = rest[(length + 4)..];
        return true;
    }

    private static bool TakeRange(ref ReadOnlySpan<byte> rest, byte value, bool ignoreCase)
    {
        if (rest is [(byte)'[', (byte)'=', byte equivalent, (byte)'=', (byte)']', ..])
        {
            rest = rest[5..];
            return value == equivalent;
        }

        byte low = TakeCharacter(ref rest);
        byte high = low;
        if (rest is [(byte)'-', not (byte)']', ..])
        {
            rest = rest[1..];
            high = TakeCharacter(ref rest);
        }

        value = Fold(value, ignoreCase);
        return value >= Fold(low, ignoreCase) && value <= Fold(high, ignoreCase);
    }

    private static byte TakeCharacter(ref ReadOnlySpan<byte> rest)
    {
        (byte value, int length) = rest switch
        {
            [(byte)'[', (byte)'.', byte named, (byte)'.', (byte)']', ..] => (named, 5),
            [(byte)'\\', byte escaped, ..] => (escaped, 2),
            _ => (rest[0], 1),
        };
        rest = rest[length..];
        return value;
    }
}
