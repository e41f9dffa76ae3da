namespace Tandem.Modules.MTree;

/// <summary>Where one tree's rows are, or with no name, where those of any number of trees are.</summary>
internal sealed record TreeDefinition(Text? Name, string Table)
{
    public bool HoldsNumbers { get; init; }

    /// <summary>Whether a column names the tree of each row.</summary>
    public bool SharesTable { get; init; }

    /// <summary>The prefix's column and then the value's; empty for those that the parameters name.</summary>
    public string[] Columns { get; init; } = [];

    /// <summary>Reads <c>name=zones;dbtable=mtree;type=0</c>.</summary>
    /// <exception cref="ConfigException">It is bad.</exception>
    public static TreeDefinition Parse(string text)
    {
        var tree = new TreeDefinition(null, "mtree");
        foreach (string item in text.Split(';', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries))
        {
            string[] parts = item.Split('=', 2, StringSplitOptions.TrimEntries);
            string value = parts is [_, var given] ? given.Trim('\'', '"') : "";

            // Kamailio passes over what it does not know.
            tree = parts[0].ToUpperInvariant() switch
            {
                "NAME" => tree with { Name = Text.From(value) },
                "DBTABLE" => tree with { Table = value },
                "TYPE" => tree with { HoldsNumbers = IsNumberType(value) },
                "MULTI" => tree with { SharesTable = value is not ("" or "0") },
                "COLS" => tree with { Columns = value.Split(',', StringSplitOptions.TrimEntries) },
                _ => tree,
            };
        }

        return tree switch
        {
            { Name: null or { IsEmpty: true } } or { Table: "" } =>
                throw new ConfigException($"`{text}` lacks a name or a table", "write `name=zones;dbtable=mtree`"),
            { Columns.Length: 1 } => throw new ConfigException("cols needs the column of a prefix and of a value"),
            { Columns.Length: > 2 } => tree with { HoldsNumbers = false, SharesTable = false },
            _ => tree,
        };
    }

    public static bool IsNumberType(string type) => type switch
    {
        "0" => false,
        "2" => true,
        _ => throw new ConfigException($"a tree's type is 0 for text or 2 for numbers, not `{type}`"),
    };
}
