using Tandem.Data.Redis;
using Tandem.Data.Services;

namespace Tandem.Modules.NdbRedis;

/// <summary>One value of the parameter <c>server</c>.</summary>
internal sealed record ServerDefinition
{
    public string Name { get; init; } = "";

    public RedisAddress Address { get; init; } = new();

    public bool UsesTls { get; init; }

    /// <summary>Null for the module's.</summary>
    public int? ConnectTimeoutMs { get; init; }

    public int? CommandTimeoutMs { get; init; }

    /// <summary>The attributes that do not exist.</summary>
    public IReadOnlyList<string> Unknown { get; init; } = [];

    /// <exception cref="ConfigException">It is malformed.</exception>
    public static ServerDefinition Parse(string text)
    {
        var definition = new ServerDefinition();
        for (string rest = text.Trim(); rest is not "";)
        {
            int end = rest.AsSpan().IndexOfAny('=', ';') is >= 0 and int found ? found : rest.Length;
            string name = rest[..end].Trim();
            rest = rest[end..] is ['=', .. var after] ? after.TrimStart() : rest[end..];
            string value = TakeValue(ref rest);
            definition = name is "" ? definition : definition.With(name, value);
        }

        return definition.Name is ""
            ? throw new ConfigException(
                "a Redis server lacks its name", "write it as \"name=main;addr=127.0.0.1;port=6379\"")
            : definition;
    }

    /// <summary>With the module's parameters for what it does not say.</summary>
    public RedisAddress Complete(RedisModule module) => Address with
    {
        // As with hiredis, any name in a trusted certificate will do.
        Tls = !UsesTls ? null : new TlsFiles
        {
            VerifiesPeer = true,
            AuthorityFolder = module.AuthorityFolder is "" ? null : module.AuthorityFolder,
        },
        ConnectLimit = LimitOf(ConnectTimeoutMs ?? module.ConnectTimeoutMs),
        CommandLimit = LimitOf(CommandTimeoutMs ?? module.CommandTimeoutMs),
    };

    private static TimeSpan LimitOf(int milliseconds) =>
        milliseconds > 0 ? TimeSpan.FromMilliseconds(milliseconds) : OutsideServices.LongestWait;

    // Quotes let a password hold a semicolon.
    private static string TakeValue(ref string rest)
    {
        int closing = rest is ['"' or '\'', ..] ? rest.IndexOf(rest[0], 1) : -1;
        int end = rest.IndexOf(';', closing + 1) is >= 0 and int found ? found : rest.Length;
        string value = closing > 0 ? rest[1..closing] : rest[..end].Trim();
        rest = rest[Math.Min(end + 1, rest.Length)..].Trim();
        return value;
    }

    private static int Number(string name, string value, int most = int.MaxValue) =>
        int.TryParse(value, out int number) && number >= 0 && number <= most
            ? number
            : throw new ConfigException($"{name} takes a number from 0 to {most}, not `{value}`");

    private ServerDefinition With(string name, string value) => name switch
    {
        "name" => this with { Name = value },
        "addr" => this with { Address = Address with { Host = value } },
        "port" => this with { Address = Address with { Port = Number(name, value, ushort.MaxValue) } },
        "unix" => this with { Address = Address with { UnixSocket = value } },
        "db" => this with { Address = Address with { Database = Number(name, value) } },
        "pass" => this with { Address = Address with { Password = value is "" ? null : value } },
        "tls" => this with { UsesTls = Number(name, value) != 0 },
        "connect_timeout" => this with { ConnectTimeoutMs = Number(name, value) },
        "command_timeout" => this with { CommandTimeoutMs = Number(name, value) },
        "sentinel_group" => this with { Address = Address with { SentinelGroup = value } },
        "sentinel_master" => this with { Address = Address with { WantsReplica = Number(name, value) == 0 } },
        "sentinel" => this with
        {
            Address = Address with
            {
                Sentinels = [.. Address.Sentinels, RedisAddress.ParseNode(value) ?? (value, RedisAddress.UsualPort)],
            },
        },
        _ => this with { Unknown = [.. Unknown, name] },
    };
}
