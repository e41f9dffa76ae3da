namespace Tandem.Data.Redis;

/// <summary>
/// Where a server is, and how to log in. A Unix socket goes before sentinels, and those before a host.
/// </summary>
internal sealed record RedisAddress
{
    public const int UsualPort = 6379;

    public string Host { get; init; } = "127.0.0.1";

    public int Port { get; init; } = UsualPort;

    public string? UnixSocket { get; init; }

    public IReadOnlyList<(string Host, int Port)> Sentinels { get; init; } = [];

    public string SentinelGroup { get; init; } = "";

    /// <summary>Whether the sentinels are asked for a replica, and not for the master.</summary>
    public bool WantsReplica { get; init; }

    public int Database { get; init; }

    public string? Password { get; init; }

    /// <summary>Null for none.</summary>
    public TlsFiles? Tls { get; init; }

    /// <summary>For each sentinel that is asked, and then for the server.</summary>
    public TimeSpan ConnectLimit { get; init; } = TimeSpan.FromSeconds(1);

    public TimeSpan CommandLimit { get; init; } = TimeSpan.FromSeconds(1);

    /// <summary>Reads <c>host:port</c>, where the host may be an IPv6 address with or without brackets.</summary>
    public static (string Host, int Port)? ParseNode(string text) =>
        text.LastIndexOf(':') is >= 0 and int colon && ushort.TryParse(text.AsSpan(colon + 1), out ushort port)
            ? (text[..colon].Trim('[', ']'), port)
            : null;

    public override string ToString() =>
        UnixSocket ?? (Sentinels.Count > 0 ? $"group {SentinelGroup}" : $"{Host}:{Port}");
}
