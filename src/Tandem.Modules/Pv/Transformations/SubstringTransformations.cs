namespace Tandem.Modules.Pv;

/// <summary>Parts of a string, by position, by field and around a character.</summary>
[Module("pv")]
internal static class SubstringTransformations
{
    /// <summary>The number of bytes.</summary>
    [Transformation("s.len")]
    [SafeInSql]
    public static Value Length(Text text) => text.Length;

    /// <summary>How often a character occurs.</summary>
    [Transformation("s.count")]
    [SafeInSql]
    public static Value Count(Text text, Text character) => character.IsEmpty ? 0 : text.Span.Count(character.Span[0]);

    /// <summary>A part by position. A negative offset counts from the end, and length 0 takes all the rest.</summary>
    [Transformation("s.substr")]
    public static Value Substring(Run run, Text text, int offset, int length)
    {
        if (length < 0 || offset >= text.Length || offset < -text.Length)
        {
            run.Error($"a string of {text.Length} bytes has no part at {offset} of length {length}");
            return Value.Failed;
        }

        Text rest = text[(offset < 0 ? text.Length + offset : offset)..];
        return length == 0 ? rest : rest[..Math.Min(length, rest.Length)];
    }

    /// <summary>A field between separators. A negative index counts from the end.</summary>
    [Transformation("s.select")]
    public static Value Select(Text text, int index, Separator separator)
    {
        for (; index > 0 && !text.IsEmpty; index--)
        {
            text = separator.First(text.Span) is >= 0 and int at ? text[(at + 1)..] : Text.Empty;
        }

        for (; index < -1 && !text.IsEmpty; index++)
        {
            text = text[..Math.Max(separator.Last(text.Span), 0)];
        }

        if (index < 0)
        {
            return text[(separator.Last(text.Span) + 1)..];
        }

        return separator.First(text.Span) is >= 0 and int end ? text[..end] : text;
    }

    /// <summary>A field between white space.</summary>
    [Transformation("s.selectws")]
    public static Value SelectWord(Text text, int index) => Select(text, index, Separator.AnySpace);

    /// <summary>Without its first bytes.</summary>
    [Transformation("s.strip")]
    public static Value Strip(Run run, Text text, int count) =>
        IsCount(run, count) ? text[Math.Min(count, text.Length)..] : Value.Failed;

    /// <summary>Without its last bytes.</summary>
    [Transformation("s.striptail")]
    public static Value StripTail(Run run, Text text, int count) =>
        IsCount(run, count) ? text[..Math.Max(text.Length - count, 0)] : Value.Failed;

    /// <summary>What precedes the first such character; all if there is none.</summary>
    [Transformation("s.before")]
    public static Value Before(Text text, Text character) =>
        text.Span.IndexOfAny(FirstOf(character)) is >= 0 and int at ? text[..at] : text;

    /// <summary>What precedes the last such character; all if there is none.</summary>
    [Transformation("s.rbefore")]
    public static Value BeforeLast(Text text, Text character) =>
        text.Span.LastIndexOfAny(FirstOf(character)) is >= 0 and int at ? text[..at] : text;

    /// <summary>What follows the first such character; nothing if there is none.</summary>
    [Transformation("s.after")]
    public static Value After(Text text, Text character) =>
        text.Span.IndexOfAny(FirstOf(character)) is >= 0 and int at ? text[(at + 1)..] : Text.Empty;

    /// <summary>What follows the last such character; nothing if there is none.</summary>
    [Transformation("s.rafter")]
    public static Value AfterLast(Text text, Text character) =>
        text.Span.LastIndexOfAny(FirstOf(character)) is >= 0 and int at ? text[(at + 1)..] : Text.Empty;

    /// <summary>Each prefix up to a length, shortest first, between commas.</summary>
    [Transformation("s.prefixes")]
    public static Value Prefixes(Run run, Text text, int longest = 0) => ListPrefixes(run, text, longest, ""u8);

    /// <summary>As <c>s.prefixes</c>, each in single quotes.</summary>
    [Transformation("s.prefixes.quoted")]
    public static Value QuotedPrefixes(Run run, Text text, int longest = 0) => ListPrefixes(run, text, longest, "'"u8);

    // Of a longer string, Kamailio looks for the first character.
    private static ReadOnlySpan<byte> FirstOf(Text text) => text.Span[..Math.Min(text.Length, 1)];

    private static Text ListPrefixes(Run run, Text text, int longest, ReadOnlySpan<byte> quote)
    {
        TextBuilder list = run.Arena.NewText();
        int count = longest > 0 ? Math.Min(longest, text.Length) : text.Length;
        for (int length = 1; length <= count; length++)
        {
            list.Append(length > 1 ? ","u8 : default).Append(quote).Append(text[..length]).Append(quote);
        }

        return list.Finish();
    }

    private static bool IsCount(Run run, int count)
    {
        if (count < 0)
        {
            run.Error($"a number of bytes cannot be {count}");
        }

        return count >= 0;
    }
}
