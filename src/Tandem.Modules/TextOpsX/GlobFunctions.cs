using Tandem.Patterns;

namespace Tandem.Modules.TextOpsX;

/// <summary>Matches text as a shell matches the names of files.</summary>
[Module("textopsx")]
internal static class GlobFunctions
{
    /// <summary>
    /// True if all of the value matches a pattern with <c>*</c>, <c>?</c> and <c>[…]</c>. The flag <c>i</c> ignores
    /// case.
    /// </summary>
    [Function("fnmatch")]
    public static bool Matches(Text value, Text pattern, Text flags = default) =>
        Glob.IsMatch(pattern.Span, value.Span, ignoreCase: flags.Span.ContainsAny("iI"u8));
}
