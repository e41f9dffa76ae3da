using Tandem.Patterns;
using Tandem.Script.Binding;

namespace Tandem.Modules.TextOps;

/// <summary>An extended POSIX pattern that ignores case, and whose <c>^</c> and <c>$</c> hold at each line.</summary>
internal readonly record struct LinePattern(Pattern Pattern) : IArgument<LinePattern>
{
    public const PatternOptions Options = PatternOptions.IgnoreCase | PatternOptions.Newline;

    public static Parsed<LinePattern> Parse(Text text, Scope scope) =>
        Pattern.TryCompile(text.Span, Options, out Pattern? pattern, out string? error)
            ? new LinePattern(pattern)
            : new Refusal($"`{text}` is not a valid pattern: {error}");
}
