using Tandem.Data;

namespace Tandem.Modules.AvpOps;

/// <summary>Where AVPs are kept.</summary>
[Module("avpops")]
internal sealed class AvpDatabase(Databases databases) : Module
{
    private readonly Dictionary<string, DbScheme> _schemes = new(StringComparer.OrdinalIgnoreCase);
    private Database? _database;
    private string? _uuidColumn;

    /// <summary>The database. Without one, the <c>avp_db_</c> functions are refused.</summary>
    [Parameter("db_url")]
    public string? Url { get; set; }

    /// <summary>The name that <c>db_url</c> had in 2005. With it, <c>uuid_column</c> is <c>uid</c> by default.</summary>
    [Parameter("avp_url")]
    public string? OldUrl { get; set; }

    /// <summary>The table of a function that names none. It must be set if a database is.</summary>
    [Parameter("avp_table")]
    public string Table { get; set; } = "";

    /// <summary>Whether a URI's host tells users apart.</summary>
    [Parameter("use_domain")]
    public bool UsesDomain { get; set; }

    /// <summary>The column of an owner's id.</summary>
    [Parameter("uuid_column")]
    public string UuidColumn
    {
        get => _uuidColumn ?? (Url is null && OldUrl is not null ? "uid" : "uuid");
        set => _uuidColumn = value;
    }

    /// <summary>The column of an owner's user name.</summary>
    [Parameter("username_column")]
    public string UserColumn { get; set; } = "username";

    /// <summary>The column of an owner's domain.</summary>
    [Parameter("domain_column")]
    public string DomainColumn { get; set; } = "domain";

    /// <summary>The column of an AVP's name.</summary>
    [Parameter("attribute_column")]
    public string AttributeColumn { get; set; } = "attribute";

    /// <summary>The column of an AVP's value.</summary>
    [Parameter("value_column")]
    public string ValueColumn { get; set; } = "value";

    /// <summary>The column that adds 1 if the value is a number, and 2 if the name is.</summary>
    [Parameter("type_column")]
    public string TypeColumn { get; set; } = "type";

    public IReadOnlyDictionary<string, DbScheme> Schemes => _schemes;

    /// <summary>Why a function that needs the database cannot be used, if it cannot.</summary>
    public Refusal? Absence => (Url ?? OldUrl) is null
        ? new Refusal("avpops has no database", "set its parameters `db_url` and `avp_table`")
        : null;

    /// <summary>The name that <c>uuid_column</c> had in 2005.</summary>
    [Parameter("uid_column")]
    public void SetUidColumn(string name) => _uuidColumn = name;

    /// <summary>
    /// Lets <c>avp_db_load</c> read a column of any table: <c>name:key=value;…</c>, with the keys <c>table</c>,
    /// <c>uuid_col</c>, <c>username_col</c>, <c>domain_col</c>, <c>value_col</c>, and <c>value_type</c>, which is
    /// <c>string</c> or <c>integer</c>. Repeat it for each.
    /// </summary>
    [Parameter("db_scheme")]
    public void AddScheme(string definition)
    {
        (string name, DbScheme scheme) = DbScheme.Parse(definition);
        if (!_schemes.TryAdd(name, scheme))
        {
            throw new ConfigException($"there is already a scheme `{name}`");
        }
    }

    public override void Validate()
    {
        if ((Url ?? OldUrl) is not { } url)
        {
            return;
        }

        _database = databases.Find(url);
        if (Table is "")
        {
            throw new ConfigException("avpops has a database, but no `avp_table`", "the usual one is usr_preferences");
        }
    }

    public override void Start()
    {
        try
        {
            _database?.Connect();
        }
        catch (DatabaseException error)
        {
            throw new ConfigException($"avpops: {error.Message}");
        }
    }

    public ValueTask<QueryResult> QueryAsync(Run run, Statement statement) =>
        databases.QueryAsync(run, _database!, statement);
}
