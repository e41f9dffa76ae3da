using Tandem.Script.Binding;

namespace Tandem.Modules.Htable;

/// <summary>An argument of the form <c>table=&gt;key</c>. As in Kamailio, spaces around the key belong to it.</summary>
internal readonly record struct ItemName(Text Table, Text Key) : IArgument<ItemName>
{
    public static Parsed<ItemName> Parse(Text text, Scope scope) => TrySplit(text, out Text table, out Text key)
        ? new ItemName(table, key)
        : new Refusal($"`{text}` is not a table and a key", "write it as `table=>key`");

    public static bool TrySplit(Text text, out Text table, out Text rest)
    {
        int arrow = text.Span.IndexOf("=>"u8);
        table = arrow < 0 ? Text.Empty : text[..arrow].Trim();
        rest = arrow < 0 ? Text.Empty : text[(arrow + 2)..];
        return !table.IsEmpty;
    }
}
