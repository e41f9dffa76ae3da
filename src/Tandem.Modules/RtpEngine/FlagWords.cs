namespace Tandem.Modules.RtpEngine;

/// <summary>One flag: <c>key</c> or <c>key=value</c>.</summary>
internal readonly record struct FlagWord(Text Key, Text? Value);

/// <summary>
/// Splits the flags of a function at white space. Only the script and its databases can divide flags or name a key:
/// a message's text is one whole flag, or lies inside a value.
/// </summary>
internal static class FlagWords
{
    public const int MaxWords = 512;

    public static Parsed<List<FlagWord>> Split(Text flags)
    {
        List<FlagWord> words = [];
        for (int start = 0; start < flags.Length;)
        {
            int end = start;
            while (end < flags.Length && !(AsciiText.IsSpace(flags.Span[end]) && !IsForeign(flags, end)))
            {
                end++;
            }

            if (end > start)
            {
                if (words.Count == MaxWords)
                {
                    return new Refusal($"there can be no more than {MaxWords} flags");
                }

                if (Read(flags[start..end]) is not { } word)
                {
                    return new Refusal($"in `{flags[start..end]}`, a message's text would be a key or several flags");
                }

                words.Add(word);
            }

            start = end + 1;
        }

        return words;
    }

    /// <summary>For flags that the relay is to split, where even a value cannot hold what divides them.</summary>
    public static Refusal? CheckForRelay(Text flags)
    {
        for (int at = 0; at < flags.Length; at++)
        {
            if (flags.Span[at] is <= (byte)' ' or (byte)'[' or (byte)']' && IsForeign(flags, at))
            {
                return new Refusal($"in `{flags}`, a message's text would be several flags");
            }
        }

        return Split(flags).Refusal;
    }

    private static FlagWord? Read(Text word)
    {
        int equals = word.Span.IndexOf((byte)'=');
        if (equals < 0)
        {
            return word.Span.ContainsAny(" \t\r\n"u8) ? null : new FlagWord(word, null);
        }

        bool hasForeignKey = word[..(equals + 1)].Origin == Origin.Message;
        return hasForeignKey ? null : new FlagWord(word[..equals], word[(equals + 1)..]);
    }

    private static bool IsForeign(Text text, int at) => text.PieceAt(at).Origin == Origin.Message;
}
