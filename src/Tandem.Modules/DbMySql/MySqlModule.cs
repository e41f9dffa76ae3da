using Tandem.Data.Servers;

namespace Tandem.Modules.DbMySql;

[Module("db_mysql", About = "Serves `mysql://USER:PASSWORD@HOST:PORT/DATABASE`, on MySQL or MariaDB.")]
[NoEffect("ping_interval", "insert_delayed")]
[Refused(MemberKind.Parameter, "times are read and written in Tandem's own time zone", "server_timezone", Unless = "0")]
internal sealed class MySqlModule
{
    // The manual: MySQL's library makes three attempts.
    private const int Attempts = 3;

    public MySqlModule(Databases databases) => databases.AddDriver("mysql", url => new MySqlDriver(url)
    {
        Limit = Timeout > 0 ? TimeSpan.FromSeconds(Attempts * Timeout) : databases.Limit,
        Retries = Reconnects ? 1 : 0,
        CountsFoundRows = CountsFoundRows,
        SslMode = SslMode,
        SslAuthority = SslAuthority,
    });

    /// <summary>A third of the seconds that a query may take; 0 leaves it to <c>db_query_timeout</c>.</summary>
    [Parameter("timeout_interval", Min = 0, Max = 86_400)]
    public int Timeout { get; set; }

    /// <summary>Whether a SELECT is tried again after its connection broke. Later queries reconnect either way.</summary>
    [Parameter("auto_reconnect")]
    public bool Reconnects { get; set; } = true;

    /// <summary>Whether an UPDATE counts the rows that it found, and not only those that it changed.</summary>
    [Parameter("update_affected_found")]
    public bool CountsFoundRows { get; set; }

    /// <summary>TLS: 0 or 2 if the server has it, 1 never, 3 always, 4 with a verified issuer, 5 and name too.</summary>
    [Parameter("opt_ssl_mode", Min = 0, Max = 5)]
    public int SslMode { get; set; }

    /// <summary>The file of the authority that must have signed the server's certificate.</summary>
    [Parameter("opt_ssl_ca")]
    public string? SslAuthority { get; set; }
}
