using Tandem.Script.Binding;

namespace Tandem.Modules.TextOps;

/// <summary>The one character that stands between the items of a list.</summary>
internal readonly record struct ListSeparator(byte Character) : IArgument<ListSeparator>
{
    public static Parsed<ListSeparator> Parse(Text text, Scope scope) =>
        text.Span is [byte character]
            ? new ListSeparator(character)
            : new Refusal($"the separator `{text}` is not one character", "space around an item is ignored anyway");
}
