using System.Globalization;

namespace Tandem.Proxy.Media;

/// <summary>A relay's control socket: a host and a UDP port, or the path of a Unix socket.</summary>
internal sealed record RelayAddress(string Host, ushort Port, bool IsV6, string? Path = null)
{
    private const ushort DefaultPort = 22222;

    /// <summary>Reads <c>udp:host:port</c> or <c>udp6:host:port</c>. As in Kamailio, anything else is a path.</summary>
    public static Parsed<RelayAddress> Parse(string url)
    {
        int colon = url.IndexOf(':', StringComparison.Ordinal);
        string rest = url[(colon + 1)..];
        return url[..(colon + 1)].ToLowerInvariant() switch
        {
            _ when rest is "" => Malformed(url),
            "udp:" => ParseUdp(url, rest, isV6: false),
            "udp6:" => ParseUdp(url, rest, isV6: true),
            "ws:" or "wss:" => new Refusal($"`{url}` is not supported: a relay is controlled over UDP, not WebSocket"),
            "unix:" => new RelayAddress("", 0, false, rest),
            _ => new RelayAddress("", 0, false, url),
        };
    }

    private static Refusal Malformed(string url) => new($"`{url}` is no relay's address", "write `udp:HOST:PORT`");

    // An IPv6 address may lack its brackets, so the port follows the last colon.
    private static Parsed<RelayAddress> ParseUdp(string url, string rest, bool isV6)
    {
        int colon = rest.EndsWith(']') ? -1 : rest.LastIndexOf(':');
        string host = (colon < 0 ? rest : rest[..colon]).Trim('[', ']');
        ushort port = DefaultPort;
        bool hasPort = colon < 0 || ushort.TryParse(rest.AsSpan(colon + 1), CultureInfo.InvariantCulture, out port);
        return hasPort && port > 0 && host is not ""
            ? new RelayAddress(host, port, isV6 || host.Contains(':'))
            : Malformed(url);
    }
}

/// <summary>A relay as a config or a table lists it.</summary>
/// <param name="IsSwitchedOff">Null leaves that to the management commands.</param>
internal sealed record RelayEntry(int Set, string Url, RelayAddress Address, int Weight, bool? IsSwitchedOff = null)
{
    public const int MaxWeight = 1_000_000;

    /// <summary>Reads <c>[set ==] url[=weight] …</c>.</summary>
    /// <exception cref="ConfigException">It is malformed.</exception>
    public static RelayEntry[] ParseSet(string text, int defaultSet)
    {
        string[] halves = text.Split("==", 2, StringSplitOptions.TrimEntries);
        int set = defaultSet;
        if (halves is [var id, _] && !int.TryParse(id, NumberStyles.None, null, out set))
        {
            throw new ConfigException($"a set of relays is named by a number, not by `{id}`");
        }

        string[] urls = halves[^1].Split(default(char[]), StringSplitOptions.RemoveEmptyEntries);
        return [.. urls.Select(url => Parse(set, url))];
    }

    /// <summary>Reads <c>url[=weight]</c>.</summary>
    /// <exception cref="ConfigException">It is malformed.</exception>
    public static RelayEntry Parse(int set, string text)
    {
        string[] parts = text.Split('=', 2, StringSplitOptions.TrimEntries);
        int weight = 1;
        if (parts is [_, var digits]
            && (!int.TryParse(digits, NumberStyles.None, null, out weight) || weight > MaxWeight))
        {
            throw new ConfigException($"the weight in `{text}` must be a number from 0 to {MaxWeight}");
        }

        return new RelayEntry(set, parts[0], RelayAddress.Parse(parts[0]).OrThrow(), weight);
    }
}
