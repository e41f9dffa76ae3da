using Tandem.Patterns;
using Tandem.Script.Binding;

namespace Tandem.Modules.TextOps;

/// <summary>An extended POSIX pattern that ignores case, and to which a line end is a byte like any other.</summary>
internal readonly record struct BodyPattern(Pattern Pattern) : IArgument<BodyPattern>
{
    public static Parsed<BodyPattern> Parse(Text text, Scope scope) =>
        PatternText.Compile(text, PatternOptions.IgnoreCase).TryGet(out Pattern? pattern, out Refusal? refusal)
            ? new BodyPattern(pattern)
            : refusal;
}
