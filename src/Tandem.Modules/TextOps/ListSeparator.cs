using Tandem.Script.Binding;

namespace Tandem.Modules.TextOps;

/// <summary>What stands between the items of a list: one character, or with a warning any constant.</summary>
internal readonly record struct ListSeparator(Text Text) : IArgument<ListSeparator>
{
    public static Parsed<ListSeparator> Parse(Text text, Scope scope)
    {
        if (text.Length == 1)
        {
            return new ListSeparator(text);
        }

        var fault =
            new Refusal($"the separator `{text}` is not one character", "space around an item is ignored anyway");
        return scope.Tolerate(fault) ? new ListSeparator(text) : fault;
    }
}
