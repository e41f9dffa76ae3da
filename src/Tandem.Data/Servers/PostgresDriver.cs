using System.Data.Common;
using Npgsql;

namespace Tandem.Data.Servers;

internal sealed class PostgresDriver(DatabaseUrl url) : Driver(url)
{
    private const string TooManyConnections = "53300";

    private NpgsqlDataSource? _source;

    /// <summary>Keywords of libpq that <see cref="PostgresOptions"/> knows, with their values.</summary>
    public IReadOnlyList<KeyValuePair<string, string>> Options { get; init; } = [];

    public override async Task<Connection> OpenAsync()
    {
        try
        {
            NpgsqlConnection connection = await LazyInitializer.EnsureInitialized(ref _source, CreateSource)
                .OpenConnectionAsync()
                .ConfigureAwait(false);
            bool isOldStyle = connection.PostgresParameters.GetValueOrDefault("standard_conforming_strings") == "off";
            return new PostgresConnection(connection, SqlDialect.Postgres with { HasBackslashEscapes = isOldStyle });
        }
        catch (Exception error) when (ServerConnection.IsLibraryFault(error))
        {
            throw new DatabaseException(
                $"cannot connect to {Url}: {ServerConnection.Describe(error)}",
                error is PostgresException { SqlState: TooManyConnections } ? Failure.ServerFull : Failure.Disconnected);
        }
    }

    private NpgsqlDataSource CreateSource()
    {
        var builder = new NpgsqlSlimDataSourceBuilder();
        builder.EnableTransportSecurity().ConfigureTypeLoading(loading => loading.EnableTypeLoading(false));
        NpgsqlConnectionStringBuilder settings = builder.ConnectionStringBuilder;
        settings.Host = Url.Host ?? (Directory.Exists("/run/postgresql") ? "/run/postgresql" : "localhost");
        settings.Port = Url.Port ?? NpgsqlConnection.DefaultPort;
        settings.Username = Url.User;
        settings.Password = Url.Password;
        settings.Database = Url.Name;
        settings.ApplicationName = "tandem";
        settings.Timeout = Math.Min((int)Math.Ceiling(Limit.TotalSeconds), 1024);
        settings.GssEncryptionMode = GssEncryptionMode.Disable;

        // Waits and limits are kept by our own pool, on the workers' clock.
        settings.Pooling = false;
        settings.Enlist = false;
        foreach ((string keyword, string value) in Options)
        {
            PostgresOptions.Apply(settings, keyword, value);
        }

        return builder.Build();
    }

    private sealed class PostgresConnection(NpgsqlConnection connection, SqlDialect dialect)
        : ServerConnection(connection, dialect)
    {
        private readonly NpgsqlConnection _postgres = connection;

        public override bool TryCopy(string command, string rows)
        {
            try
            {
                using TextWriter writer = _postgres.BeginTextImport(command);
                writer.Write(rows);
                return true;
            }
            catch (Exception error) when (IsLibraryFault(error))
            {
                return false;
            }
        }

        // Any type can be read as the server prints it.
        protected override DbCommand CreateCommand()
        {
            var command = (NpgsqlCommand)base.CreateCommand();
            command.AllResultTypesAreUnknown = true;
            return command;
        }

        protected override Row RowOf(DbDataReader reader) => new PostgresRow((NpgsqlDataReader)reader);
    }

    private sealed class PostgresRow(NpgsqlDataReader reader) : ServerRow(reader)
    {
        private const uint Bytea = 17;
        private const uint Int8 = 20;
        private const uint Int2 = 21;
        private const uint Int4 = 23;
        private const uint Oid = 26;
        private const uint Timestamp = 1114;
        private const uint TimestampWithZone = 1184;

        public override bool TryGetInteger(int column, out long number)
        {
            number = 0;
            return TypeOf(column) is Int2 or Int4 or Int8 or Oid && Value.TryParseDecimal(Bytes(column), out number);
        }

        public override bool TryGetTime(int column, out DateTimeOffset time)
        {
            time = default;
            return TypeOf(column) is Timestamp or TimestampWithZone && TryParseTime(column, out time);
        }

        protected override ReadOnlySpan<byte> Read(int column)
        {
            string text = Reader.GetString(column);
            return TypeOf(column) == Bytea && text.StartsWith("\\x", StringComparison.Ordinal)
                ? Convert.FromHexString(text.AsSpan(2))
                : Encode(text);
        }

        private uint TypeOf(int column) => ((NpgsqlDataReader)Reader).GetDataTypeOID(column);
    }
}
