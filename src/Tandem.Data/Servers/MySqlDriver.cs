using System.Data.Common;
using MySqlConnector;

namespace Tandem.Data.Servers;

/// <summary>MySQL and MariaDB.</summary>
internal sealed class MySqlDriver(DatabaseUrl url) : Driver(url)
{
    private const string UsualSocket = "/run/mysqld/mysqld.sock";
    private const int CancelledAtOnce = 4;

    // KILL QUERY takes a connection of its own, which counts against the server's max_connections.
    private readonly Turnstile _cancelling = new(CancelledAtOnce);

    /// <summary>As MySQL numbers them, from 1 for none to 5 for a verified name; 0 leaves it to the server.</summary>
    public int SslMode { get; init; }

    public string? SslAuthority { get; init; }

    /// <summary>Whether an UPDATE counts the rows that it found, and not only those that it changed.</summary>
    public bool CountsFoundRows { get; init; }

    public override async Task<Connection> OpenAsync()
    {
        MySqlConnection? connection = null;
        try
        {
            connection = new MySqlConnection(Settings().ConnectionString);
            await connection.OpenAsync().ConfigureAwait(false);
            using var asking = new MySqlCommand("select @@sql_mode", connection);
            asking.CommandTimeout = connection.ConnectionTimeout;
            string[] modes = $"{await asking.ExecuteScalarAsync().ConfigureAwait(false)}".Split(',');
            return new Opened(connection, _cancelling, SqlDialect.MySql with
            {
                HasBackslashEscapes = !modes.Contains("NO_BACKSLASH_ESCAPES"),
                HasAnsiQuotes = modes.Contains("ANSI_QUOTES"),
            });
        }
        catch (Exception error) when (ServerConnection.IsLibraryFault(error))
        {
            connection?.Dispose();

            // Too many connections: in all, for any user, or for this one.
            bool isFull = error is MySqlException { Number: 1040 or 1203 or 1226 };
            throw new DatabaseException(
                $"cannot connect to {Url}: {ServerConnection.Describe(error)}",
                isFull ? Failure.ServerFull : Failure.Disconnected);
        }
    }

    private MySqlConnectionStringBuilder Settings()
    {
        Dictionary<string, string> options = Url.Group is null ? [] : OptionFiles.Read(Url.Group, OptionFiles.Usual);
        string? host = Url.Host ?? options.GetValueOrDefault("host");
        int? port = Url.Port ?? (int.TryParse(options.GetValueOrDefault("port"), out int given) ? given : null);

        // To MySQL's own library, localhost means the socket; grants may allow no other way in.
        string socket = options.GetValueOrDefault("socket", UsualSocket);
        bool usesSocket = host is null or "localhost" && Url.Port is null && Path.Exists(socket);
        string? authority = SslAuthority ?? options.GetValueOrDefault("ssl-ca");
        return new MySqlConnectionStringBuilder
        {
            Server = usesSocket ? socket : host ?? "localhost",
            ConnectionProtocol = usesSocket ? MySqlConnectionProtocol.UnixSocket : MySqlConnectionProtocol.Sockets,
            Port = (uint)(port ?? 3306),
            UserID = Url.User ?? options.GetValueOrDefault("user", Environment.UserName),
            Password = Url.Password ?? options.GetValueOrDefault("password", ""),
            Database = Url.Name,
            ConnectionTimeout = (uint)Math.Ceiling(Limit.TotalSeconds),
            SslMode = SslMode switch
            {
                0 when authority is not null => MySqlSslMode.VerifyCA,
                1 => MySqlSslMode.None,
                3 => MySqlSslMode.Required,
                4 => MySqlSslMode.VerifyCA,
                5 => MySqlSslMode.VerifyFull,
                _ => usesSocket ? MySqlSslMode.None : MySqlSslMode.Preferred,
            },
            SslCa = authority ?? "",
            SslCert = options.GetValueOrDefault("ssl-cert", ""),
            SslKey = options.GetValueOrDefault("ssl-key", ""),
            UseAffectedRows = !CountsFoundRows,
            CancellationTimeout = -1,
            Pooling = false,
            AutoEnlist = false,

            // A script gets values as the server has them, and its own @variables.
            AllowUserVariables = true,
            AllowZeroDateTime = true,
            GuidFormat = MySqlGuidFormat.None,
            TreatTinyAsBoolean = false,
        };
    }

    private sealed class Opened(MySqlConnection connection, Turnstile cancelling, SqlDialect dialect)
        : ServerConnection(connection, dialect)
    {
        protected override Row RowOf(DbDataReader reader) => new MySqlRow((MySqlDataReader)reader);

        protected override void Interrupt(EventLoop loop) => _ = CancelInTurnAsync(loop);

        private async Task CancelInTurnAsync(EventLoop loop)
        {
            if (!await cancelling.EnterAsync(new Deadline(loop, TimeSpan.FromSeconds(GraceSeconds))))
            {
                return;
            }

            try
            {
                await CancelAsync();
            }
            finally
            {
                cancelling.Leave();
            }
        }
    }
}
