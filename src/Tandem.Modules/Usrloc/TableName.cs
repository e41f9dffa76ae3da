using Tandem.Script.Binding;

namespace Tandem.Modules.Usrloc;

/// <summary>An argument that names a location table. Writing it in a config is what makes the table.</summary>
internal sealed class TableName : IArgument<TableName>
{
    /// <summary>There once the program has started.</summary>
    public LocationTable Table { get; set; } = null!;

    public static Parsed<TableName> Parse(Text text, Scope scope) =>
        scope.Modules.Require<UsrlocModule>().Refer(text.ToString());
}
