using Tandem.Patterns;
using Tandem.Script.Binding;

namespace Tandem.Modules.TextOps;

/// <summary>An extended POSIX pattern that ignores case, and whose <c>^</c> and <c>$</c> hold at each line.</summary>
internal readonly record struct LinePattern(Pattern Pattern) : IArgument<LinePattern>
{
    public const PatternOptions Options = PatternOptions.IgnoreCase | PatternOptions.Newline;

    public static Parsed<LinePattern> Parse(Text text, Scope scope) =>
        PatternText.Compile(text, Options).TryGet(out Pattern? pattern, out Refusal? refusal)
            ? new LinePattern(pattern)
            : refusal;
}
