using Tandem.Data.Servers;

namespace Tandem.Modules.DbPostgres;

[Module("db_postgres", About = "Serves `postgres://USER:PASSWORD@HOST:PORT/DATABASE`.")]
[NoEffect("lockset", "bytea_output_escape")]
internal sealed class PostgresModule
{
    private readonly List<KeyValuePair<string, string>> _options = [];

    public PostgresModule(Databases databases) => databases.AddDriver("postgres", url => new PostgresDriver(url)
    {
        Limit = Timeout > 0 ? TimeSpan.FromSeconds(Timeout) : databases.Limit,
        Retries = Retries,
        Options = KeepAlive > 0 ? [new("keepalives", "1"), new("keepalives_idle", $"{KeepAlive}"), .. _options] : _options,
    });

    /// <summary>How often a SELECT is tried again after its connection broke. A write is never sent twice.</summary>
    [Parameter("retries", Min = 0)]
    public int Retries { get; set; } = 2;

    /// <summary>The seconds after which a query fails; 0 leaves it to the core's <c>db_query_timeout</c>.</summary>
    [Parameter("timeout", Min = 0, Max = 86_400)]
    public int Timeout { get; set; }

    /// <summary>The idle seconds after which TCP keep-alives start; 0 for none.</summary>
    [Parameter("tcp_keepalive", Min = 0)]
    public int KeepAlive { get; set; }

    /// <summary>Connection keywords of libpq, as <c>sslmode=require;connect_timeout=3</c>.</summary>
    [Parameter("con_param")]
    public void AddOptions(string options)
    {
        foreach (string option in options.Split(';', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries))
        {
            if (option.Split('=', 2, StringSplitOptions.TrimEntries) is not [var keyword, var value])
            {
                throw new ConfigException($"`{option}` is not KEYWORD=VALUE");
            }

            value = value.Trim('"', '\'');
            if (PostgresOptions.Check(keyword, value) is { } refusal)
            {
                throw new ConfigException(refusal.Message, refusal.Help);
            }

            _options.Add(new(keyword, value));
        }
    }
}
