using Tandem.Data;

namespace Tandem.Modules.Usrloc;

/// <summary>The values are those of <c>db_mode</c>.</summary>
internal enum DatabaseMode
{
    None,
    WriteThrough,
    WriteBack,
    DatabaseOnly,
    ReadOnly,
}

/// <summary>The parameters that say where and how bindings are stored.</summary>
[Module("usrloc")]
[NoEffect("load_rank", "fetch_rows", "db_raw_fetch_type", "db_insert_null")]

// A refresh updates its row, and inserts it if it is missing, which is all that these are for.
[NoEffect("db_update_as_insert", "db_check_update")]
internal sealed class StorageSettings(Databases databases) : Module
{
    /// <summary>
    /// Bindings are in memory only (0), written at once (1), written by the timer (2), in the database only (3), or
    /// only read at the start (4).
    /// </summary>
    [Parameter("db_mode", Min = 0, Max = 4)]
    public int ModeNumber { get; set; }

    /// <summary>The database, unless <c>db_mode</c> is 0.</summary>
    [Parameter("db_url")]
    public string Url { get; set; } = "mysql://kamailio:kamailiorw@localhost/kamailio";

    /// <summary>Whether modes 1 and 2 read the rows at the start.</summary>
    [Parameter("db_load")]
    public bool LoadsAtStart { get; set; } = true;

    /// <summary>With 0, a refresh or a removal also takes the rows that other servers wrote for its contact.</summary>
    [Parameter("db_ops_ruid")]
    public bool FindsRowsByRuid { get; set; } = true;

    /// <summary>Whether a new binding replaces a row that has its user and contact.</summary>
    [Parameter("db_insert_update")]
    public bool InsertReplaces { get; set; }

    /// <summary>Whether the columns of times hold Unix seconds.</summary>
    [Parameter("expires_type")]
    public bool HasUnixTimes { get; set; }

    /// <summary>Passes over rows whose socket is not one of this server's.</summary>
    [Parameter("skip_remote_socket")]
    public bool SkipsRemoteSockets { get; set; }

    /// <summary>Whether the timer of modes 1 and 2 also deletes expired rows that are not in memory.</summary>
    [Parameter("db_timer_clean")]
    public bool CleansAllRows { get; set; }

    /// <summary>
    /// The seconds for which the timer leaves an expired row, in mode 3 or with <c>db_timer_clean</c>.
    /// </summary>
    [Parameter("rm_expired_delay", Min = 0, Max = int.MaxValue)]
    public int RemovalDelay { get; set; }

    /// <summary>Loads and cleans only the rows that have this server's <c>server_id</c>.</summary>
    [Parameter("server_id_filter")]
    public bool FiltersByServer { get; set; }

    /// <summary>Whether the start checks that a location table has version 9.</summary>
    [Parameter("version_table")]
    public bool ChecksVersion { get; set; } = true;

    /// <summary>Whether the start deletes, and does not load, the rows of phones that came over a connection.</summary>
    [Parameter("db_clean_tcp")]
    public bool DropsConnectedRows { get; set; }

    public DatabaseMode Mode => (DatabaseMode)ModeNumber;

    /// <summary>Null in mode 0.</summary>
    public Database? Database { get; private set; }

    public override void Validate() => Database = Mode == DatabaseMode.None ? null : databases.Find(Url);
}
