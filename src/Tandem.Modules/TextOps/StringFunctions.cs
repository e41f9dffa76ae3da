namespace Tandem.Modules.TextOps;

/// <summary>Tests strings, and leaves the message alone.</summary>
[Module("textops")]
internal static class StringFunctions
{
    /// <summary>True if the text begins with the prefix.</summary>
    [Function("starts_with")]
    public static int StartsWith(Text text, Text prefix) =>
        text.Length < prefix.Length ? -1 : Compare(text[..prefix.Length], prefix);

    /// <summary>True if the text ends with the suffix.</summary>
    [Function("ends_with")]
    public static int EndsWith(Text text, Text suffix) =>
        text.Length < suffix.Length ? -1 : Compare(text[^suffix.Length..], suffix);

    /// <summary>True if both are the same. Else -2 if the first sorts before the second, and -1 if after it.</summary>
    [Function("cmp_str")]
    public static int Compare(Text first, Text second) => first.Span.SequenceCompareTo(second.Span) switch
    {
        0 => 1,
        < 0 => -2,
        _ => -1,
    };

    /// <summary>As <c>cmp_str</c>, without regard to case.</summary>
    [Function("cmp_istr")]
    public static int CompareIgnoringCase(Run run, Text first, Text second) =>
        Compare(ToLower(run, first), ToLower(run, second));

    /// <summary>True if the text holds the part. The return code is its position, counted from 1.</summary>
    [Function("str_find")]
    public static int Find(Text text, Text part)
    {
        // Kamailio finds an empty part at the end of the text here, but at its start in str_ifind.
        return part.IsEmpty ? text.Length + 1 : PositionOf(part, text);
    }

    /// <summary>As <c>str_find</c>, without regard to case.</summary>
    [Function("str_ifind")]
    public static int FindIgnoringCase(Run run, Text text, Text part) =>
        PositionOf(ToLower(run, part), ToLower(run, text));

    /// <summary>True if the text holds at least one of the characters.</summary>
    [Function("str_any_in")]
    public static bool HasAny(Text text, Text characters) => text.Span.ContainsAny(characters.Span);

    /// <summary>True if the text holds each of the characters, of which there must be at least one.</summary>
    [Function("str_all_in")]
    public static bool HasAll(Text text, Text characters) =>
        !characters.IsEmpty && !characters.Span.ContainsAnyExcept(text.Span);

    /// <summary>True if the subject is an item of the list. Space around an item does not count.</summary>
    [Function("in_list")]
    public static bool IsInList(Text subject, Text list, ListSeparator separator) =>
        HasItem(subject, list, separator, asPrefix: false);

    /// <summary>True if the subject begins with an item of the list. Space around an item does not count.</summary>
    [Function("in_list_prefix")]
    public static bool HasPrefixInList(Text subject, Text list, ListSeparator separator) =>
        HasItem(subject, list, separator, asPrefix: true);

    private static int PositionOf(Text part, Text text)
    {
        int index = text.Span.IndexOf(part.Span);
        return index < 0 ? -1 : index + 1;
    }

    private static Text ToLower(Run run, Text text)
    {
        TextBuilder lower = run.Arena.NewText();
        Span<byte> bytes = lower.GetSpan(text.Length);
        for (int i = 0; i < text.Length; i++)
        {
            bytes[i] = AsciiText.ToLower(text.Span[i]);
        }

        lower.Advance(text.Length);
        return lower.Finish();
    }

    private static bool HasItem(Text subject, Text list, ListSeparator separator, bool asPrefix)
    {
        foreach (Range place in list.Span.Split(separator.Text.Span))
        {
            ReadOnlySpan<byte> item = AsciiText.Trim(list.Span[place]);
            if (!item.IsEmpty && (asPrefix ? subject.Span.StartsWith(item) : subject.Span.SequenceEqual(item)))
            {
                return true;
            }
        }

        return false;
    }
}
