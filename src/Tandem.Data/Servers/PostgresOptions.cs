using System.Globalization;
using Npgsql;

namespace Tandem.Data.Servers;

/// <summary>The connection keywords of libpq, which <c>con_param</c> takes, as Npgsql's settings.</summary>
internal static class PostgresOptions
{
    private static readonly Dictionary<string, Action<NpgsqlConnectionStringBuilder, string>> Known = new()
    {
        ["application_name"] = (settings, value) => settings.ApplicationName = value,
        ["channel_binding"] = (settings, value) => settings.ChannelBinding = Choice<ChannelBinding>(value),
        ["connect_timeout"] = (settings, value) => settings.Timeout = Number(value),
        ["fallback_application_name"] = (settings, value) => settings.ApplicationName = value,
        ["gssencmode"] = (_, value) => Require(value, "disable", "prefer"),
        ["client_encoding"] = (_, value) => Require(value.Replace("-", ""), "utf8"),
        ["host"] = (settings, value) => settings.Host = value,
        ["hostaddr"] = (settings, value) => settings.Host = value,
        ["keepalives"] = (settings, value) => settings.TcpKeepAlive = Number(value) != 0,
        ["keepalives_idle"] = (settings, value) => settings.TcpKeepAliveTime = Number(value),
        ["keepalives_interval"] = (settings, value) => settings.TcpKeepAliveInterval = Number(value),
        ["options"] = (settings, value) => settings.Options = value,
        ["passfile"] = (settings, value) => settings.Passfile = value,
        ["sslcert"] = (settings, value) => settings.SslCertificate = value,
        ["sslkey"] = (settings, value) => settings.SslKey = value,
        ["sslmode"] = (settings, value) => settings.SslMode = Choice<SslMode>(value),
        ["sslpassword"] = (settings, value) => settings.SslPassword = value,
        ["sslrootcert"] = (settings, value) => settings.RootCertificate = value == "system" ? null : value,
        ["target_session_attrs"] = (_, value) => Require(value, "any"),

        // These bound the wait for a dead server, which the time limit of a query does here.
        ["keepalives_count"] = (_, value) => Number(value),
        ["tcp_user_timeout"] = (_, value) => Number(value),
    };

    /// <summary>Gives what is wrong with a keyword or its value, if anything.</summary>
    public static Refusal? Check(string keyword, string value)
    {
        if (!Known.ContainsKey(keyword))
        {
            return new Refusal($"`{keyword}` is not supported", $"there are {string.Join(", ", Known.Keys.Order())}");
        }

        try
        {
            Apply([], keyword, value);
            return null;
        }
        catch (Exception error) when (error is ArgumentException or FormatException or OverflowException)
        {
            return new Refusal($"`{value}` is not supported for {keyword}");
        }
    }

    public static void Apply(NpgsqlConnectionStringBuilder settings, string keyword, string value) =>
        Known[keyword](settings, value);

    private static int Number(string value) => int.Parse(value, NumberStyles.None, CultureInfo.InvariantCulture);

    private static T Choice<T>(string value)
        where T : struct => Enum.Parse<T>(value.Replace("-", ""), ignoreCase: true);

    private static void Require(string value, params string[] allowed)
    {
        if (!allowed.Contains(value, StringComparer.OrdinalIgnoreCase))
        {
            throw new FormatException();
        }
    }
}
