namespace Tandem.Modules.TextOps;

/// <summary>Tests and transforms strings, and leaves the message alone.</summary>
[Module("textops")]
internal static class StringFunctions
{
    /// <summary>True if the text begins with the prefix.</summary>
    [Function("starts_with")]
    public static bool StartsWith(Text text, Text prefix) => text.Span.StartsWith(prefix.Span);

    /// <summary>True if the text ends with the suffix.</summary>
    [Function("ends_with")]
    public static bool EndsWith(Text text, Text suffix) => text.Span.EndsWith(suffix.Span);

    /// <summary>True if both are the same.</summary>
    [Function("cmp_str")]
    public static bool AreEqual(Text left, Text right) => left == right;

    /// <summary>True if both are the same but for case.</summary>
    [Function("cmp_istr")]
    public static bool AreEqualButForCase(Text left, Text right) => AsciiText.EqualsIgnoreCase(left.Span, right.Span);

    /// <summary>True if the subject is an item of the list.</summary>
    [Function("in_list")]
    public static bool IsInList(Text subject, Text list, Text separator) =>
        HasItem(subject, list, separator, asPrefix: false);

    /// <summary>True if the subject begins with an item of the list.</summary>
    [Function("in_list_prefix")]
    public static bool HasPrefixInList(Text subject, Text list, Text separator) =>
        HasItem(subject, list, separator, asPrefix: true);

    /// <summary>Applies <c>/pattern/replacement/flags</c>. Without a match the value stays as it is.</summary>
    [Transformation("re.subst")]
    public static Value Substitute(Run run, Text input, [Literal] SedExpression expression) =>
        expression.Apply(run, input);

    private static bool HasItem(Text subject, Text list, Text separator, bool asPrefix)
    {
        foreach (Range place in list.Span.Split(separator.Span))
        {
            ReadOnlySpan<byte> item = list.Span[place];
            if (!item.IsEmpty && (asPrefix ? subject.Span.StartsWith(item) : subject.Span.SequenceEqual(item)))
            {
                return true;
            }
        }

        return false;
    }
}
