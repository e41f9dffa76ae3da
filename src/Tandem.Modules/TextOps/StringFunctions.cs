namespace Tandem.Modules.TextOps;

/// <summary>Tests and transforms strings, and leaves the message alone.</summary>
[Module("textops")]
internal static class StringFunctions
{
    /// <summary>True if the text begins with the prefix.</summary>
    [Function("starts_with")]
    public static bool StartsWith(Text text, Text prefix) => text.Span.StartsWith(prefix.Span);

    /// <summary>Applies <c>/pattern/replacement/flags</c>. Without a match the value stays as it is.</summary>
    [Transformation("re.subst")]
    public static Value Substitute(Run run, Text input, [Literal] SedExpression expression) =>
        expression.Apply(run, input);
}
