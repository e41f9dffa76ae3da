using Tandem.Patterns;

namespace Tandem.Modules.TextOps;

/// <summary>A pattern as a script writes it.</summary>
internal static class PatternText
{
    public static Parsed<Pattern> Compile(Text text, PatternOptions options) =>
        Pattern.TryCompile(text.Span, options, out Pattern? pattern, out string? error)
            ? pattern
            : new Refusal($"`{text}` is not a valid pattern: {error}");
}
