namespace Tandem.Modules.Domain;

[Module("domain", About = "Knows the domains that the server is responsible for, and their attributes.")]
internal sealed class DomainSettings
{
    /// <summary>The database.</summary>
    [Parameter("db_url")]
    public string Url { get; set; } = DatabaseLink.DefaultUrl;

    /// <summary>The table of domains.</summary>
    [Parameter("domain_table")]
    public string Table { get; set; } = "domain";

    /// <summary>The table of their attributes.</summary>
    [Parameter("domain_attrs_table")]
    public string AttributeTable { get; set; } = "domain_attrs";

    /// <summary>
    /// The column, in both tables, of the id that domains may share. For NULL it is the domain's name.
    /// </summary>
    [Parameter("did_col")]
    public string IdColumn { get; set; } = "did";

    /// <summary>The column of a domain's name.</summary>
    [Parameter("domain_col")]
    public string DomainColumn { get; set; } = "domain";

    /// <summary>The column of an attribute's name.</summary>
    [Parameter("name_col")]
    public string NameColumn { get; set; } = "name";

    /// <summary>The column of an attribute's type: 0 for a number, 2 for text.</summary>
    [Parameter("type_col")]
    public string TypeColumn { get; set; } = "type";

    /// <summary>The column of an attribute's value.</summary>
    [Parameter("value_col")]
    public string ValueColumn { get; set; } = "value";

    /// <summary>Whether the domains count as <c>myself</c>, on any port.</summary>
    [Parameter("register_myself")]
    public bool ExtendsMyself { get; set; }
}
