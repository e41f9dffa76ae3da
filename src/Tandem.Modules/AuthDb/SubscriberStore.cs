using Tandem.Data;
using Tandem.Script.Binding;

namespace Tandem.Modules.AuthDb;

/// <summary>
/// A table of subscribers. If the script names it by a constant, its version is checked at the start.
/// </summary>
internal readonly record struct VersionedTable(string Name) : IArgument<VersionedTable>
{
    public static Parsed<VersionedTable> Parse(Text text, Scope scope)
    {
        if (text.IsEmpty)
        {
            return new Refusal("the table has no name", "the usual one is subscriber");
        }

        var table = new VersionedTable(text.ToString());
        scope.Modules.Require<SubscriberStore>().Expect(table);
        return table;
    }
}

/// <summary>Where subscribers are kept, and what is read of one.</summary>
[Module("auth_db", About = "Checks digest credentials against a table of subscribers.")]
internal sealed class SubscriberStore(Databases databases) : Module
{
    private const int Version = 7;

    private readonly DatabaseLink _link = new(databases, "auth_db");
    private readonly HashSet<string> _expected = [];
    private (AvpName Avp, string Column)[] _extras = [];
    private bool _hasStarted;

    /// <summary>The database.</summary>
    [Parameter("db_url")]
    public string Url { get; set; } = DatabaseLink.DefaultUrl;

    /// <summary>The column of the user name.</summary>
    [Parameter("user_column")]
    public string UserColumn { get; set; } = "username";

    /// <summary>The column of the domain.</summary>
    [Parameter("domain_column")]
    public string DomainColumn { get; set; } = "domain";

    /// <summary>The column of HA1, or with <c>calculate_ha1</c> of the password.</summary>
    [Parameter("password_column")]
    public string PasswordColumn { get; set; } = "ha1";

    /// <summary>The column of HA1 for a phone that gives its name as <c>user@domain</c>.</summary>
    [Parameter("password_column_2")]
    public string LongNameColumn { get; set; } = "ha1b";

    /// <summary>Whether <c>password_column</c> holds the password itself.</summary>
    [Parameter("calculate_ha1")]
    public bool HoldsPasswords { get; set; }

    /// <summary>Whether the domain tells subscribers apart. It is that of the user name, or else the realm.</summary>
    [Parameter("use_domain")]
    public bool UsesDomain { get; set; }

    /// <summary>
    /// Whether the tables of <c>www_authenticate</c> and <c>proxy_authenticate</c> must have version 7.
    /// </summary>
    [Parameter("version_table")]
    public bool ChecksVersion { get; set; } = true;

    /// <summary>Loads the columns of <c>load_credentials</c> after a wrong password too.</summary>
    [Parameter("force_generate_avps")]
    public bool AlwaysLoadsExtras { get; set; }

    /// <summary>
    /// More columns, which a success loads into AVPs: <c>$avp(name)=column</c>, or just <c>column</c> for an AVP of
    /// that name, with semicolons between.
    /// </summary>
    [Parameter("load_credentials")]
    public void SetExtras(ParameterSite site) => _extras =
    [
        .. site.String()
            .Split(';', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
            .Select(item => ParseExtra(item, site.Scope)),
    ];

    public override void Validate() => _link.Find(Url);

    public override void Start()
    {
        _hasStarted = true;
        _link.Connect(ChecksVersion ? [.. _expected.Select(table => (table, Version))] : []);
    }

    public void Expect(VersionedTable table)
    {
        if (!_hasStarted)
        {
            _expected.Add(table.Name);
        }
    }

    /// <summary>
    /// Reads one column of a subscriber, and after it those of <c>load_credentials</c> if they are wanted.
    /// </summary>
    /// <param name="who">Its host counts if <paramref name="byDomain"/>.</param>
    public ValueTask<QueryResult> FindAsync(
        Run run, string table, string column, UserAddress who, bool byDomain, bool withExtras) => _link.SelectAsync(
        run,
        table,
        withExtras ? [column, .. _extras.Select(extra => extra.Column)] : [column],
        (UserColumn, who.User),
        (DomainColumn, byDomain ? who.Host : Value.Null));

    /// <summary>Of several rows only the first counts, since its password did.</summary>
    public void LoadExtras(Run run, QueryResult rows)
    {
        for (int column = 1; column < rows.Columns.Length; column++)
        {
            if (!rows[0, column].IsNull)
            {
                run.Avps.Push(_extras[column - 1].Avp, rows[0, column]);
            }
        }
    }

    private static (AvpName, string) ParseExtra(string item, Scope scope) =>
        item.Split('=', StringSplitOptions.TrimEntries) switch
        {
            [[not '$', ..] column] => (new AvpName(column), column),
            [var avp, { Length: > 0 } column] => (AvpName.Parse(Text.From(avp), scope).OrThrow(), column),
            _ => throw new ConfigException($"`{item}` names no column", "write `$avp(name)=column`, or `column`"),
        };
}
