using System.Globalization;

namespace Tandem.Modules.MTree;

/// <summary>Which trees there are, and how their rows are read.</summary>
[Module("mtree")]
[NoEffect("fetch_rows")]
internal sealed class TreeSettings
{
    /// <summary>The database of the trees.</summary>
    [Parameter("db_url")]
    public string Url { get; set; } = "mysql://kamailio:kamailiorw@localhost/kamailio";

    /// <summary>A table whose rows name their trees, such as <c>mtrees</c>. Any <c>mtree</c> outranks it.</summary>
    [Parameter("db_table")]
    public string Table { get; set; } = "";

    /// <summary>The column of a row's tree.</summary>
    [Parameter("tname_column")]
    public string NameColumn { get; set; } = "tname";

    /// <summary>The column of a prefix.</summary>
    [Parameter("tprefix_column")]
    public string PrefixColumn { get; set; } = "tprefix";

    /// <summary>The column of a value.</summary>
    [Parameter("tvalue_column")]
    public string ValueColumn { get; set; } = "tvalue";

    /// <summary>The characters that a prefix may have.</summary>
    [Parameter("char_list")]
    public Text Characters { get; set; } = Text.From("0123456789");

    /// <summary>What the trees of <c>db_table</c> hold: 0 for text, 2 for numbers.</summary>
    [Parameter("mt_tree_type")]
    public int Type { get; set; }

    /// <summary>A prefix keeps its first value, and later rows of it are passed over.</summary>
    [Parameter("mt_ignore_duplicates")]
    public bool IgnoresDuplicates { get; set; }

    /// <summary>
    /// A prefix may have several values. Without this or the above, a second row of it fails the load.
    /// </summary>
    [Parameter("mt_allow_duplicates")]
    public bool AllowsDuplicates { get; set; }

    public List<TreeDefinition> Defined { get; } = [];

    /// <summary>
    /// Defines a tree: <c>name=zones;dbtable=mtree</c>. Add <c>type=2</c> for numbers, <c>multi=1</c> if the table
    /// names its trees, or <c>cols='prefix,a,b'</c> to join several columns with commas.
    /// </summary>
    [Parameter("mtree")]
    public void Define(string definition)
    {
        var tree = TreeDefinition.Parse(definition);
        Defined.Add(Defined.Exists(other => other.Name == tree.Name)
            ? throw new ConfigException($"there is a tree `{tree.Name}` already")
            : tree);
    }

    /// <summary>The definition that <c>db_table</c> stands for.</summary>
    public TreeDefinition DefineByTable() => Table is ""
        ? throw new ConfigException("mtree has no tree", "set `mtree` or `db_table`")
        : new TreeDefinition(null, Table)
        {
            SharesTable = true,
            HoldsNumbers = TreeDefinition.IsNumberType(Type.ToString(CultureInfo.InvariantCulture)),
        };
}
