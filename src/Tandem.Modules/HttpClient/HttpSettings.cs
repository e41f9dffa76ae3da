using Tandem.Data.Http;

namespace Tandem.Modules.HttpClient;

/// <summary>What the module's parameters, and then a connection's own, say about a request.</summary>
internal sealed record HttpSettings
{
    private const int UsualProxyPort = 1080;

    public bool FollowsRedirects { get; init; }

    public string UserAgent { get; init; } = "";

    public int MaxDataSize { get; init; }

    /// <summary>In the unit of <c>timeout_mode</c>; 0 for the module's.</summary>
    public int Timeout { get; init; }

    public string? User { get; init; }

    public string Password { get; init; } = "";

    public AuthMethods AuthMethods { get; init; }

    public string? Proxy { get; init; }

    public int ProxyPort { get; init; }

    public bool KeepsConnections { get; init; }

    public TlsFiles Tls { get; init; } = new();

    public string? Failover { get; init; }

    /// <summary>Null for empty text, which unsets a setting.</summary>
    public static string? OrNull(string? text) => text is "" ? null : text;

    /// <summary>With one setting of a <c>httpcon</c> or of the file changed. Null if there is no such setting.</summary>
    /// <exception cref="ConfigException">The value is wrong.</exception>
    public HttpSettings? With(string name, string value) => name.ToLowerInvariant() switch
    {
        "username" => this with { User = OrNull(value) },
        "password" => this with { Password = value },
        "authmethod" => this with { AuthMethods = HttpLogin.MethodsOf(Number(name, value)).OrThrow() },
        "keep_connections" => this with { KeepsConnections = IsOn(name, value) },
        "useragent" => this with { UserAgent = value },
        "verify_peer" => this with { Tls = Tls with { VerifiesPeer = IsOn(name, value) } },
        "verify_host" => this with { Tls = Tls with { ChecksHostName = IsOn(name, value) } },
        "client_cert" => this with { Tls = Tls with { Certificate = OrNull(value) } },
        "client_key" => this with { Tls = Tls with { Key = OrNull(value) } },
        "cipher_suites" => this with { Tls = Tls with { Ciphers = OrNull(value) } },
        "tlsversion" => this with { Tls = Tls with { Versions = HttpTransport.VersionsOf(Version(value)).OrThrow() } },
        "timeout" => this with { Timeout = Number(name, value) },
        "maxdatasize" => this with { MaxDataSize = Number(name, value) },
        "httpredirect" or "http_follow_redirect" => this with { FollowsRedirects = IsOn(name, value) },
        "httpproxy" => this with { Proxy = OrNull(value) },
        "httpproxyport" => this with { ProxyPort = Number(name, value) },
        "failover" => this with { Failover = OrNull(value) },
        _ => null,
    };

    /// <summary>All of a query but its method, URL and content.</summary>
    /// <exception cref="ConfigException">The proxy's address is malformed.</exception>
    public HttpQuery ToQuery(TimeSpan limit, string? localInterface)
    {
        Uri? proxy = Proxy is null ? null : ProxyUri(Proxy);
        return new HttpQuery("GET", "")
        {
            Login = User is null ? null : new HttpLogin(User, Password, AuthMethods),
            FollowsRedirects = FollowsRedirects,
            WantedBytes = MaxDataSize,
            Limit = limit,
            Transport = new HttpTransport
            {
                Tls = Tls,
                Proxy = proxy is null ? null : new Uri($"{proxy.Scheme}://{proxy.Host}:{proxy.Port}"),
                ProxyLogin = proxy is { UserInfo: not "" } ? HttpLogin.OfUrl(proxy.UserInfo) : null,
                Interface = localInterface,
                KeepsConnections = KeepsConnections,
            },
        };
    }

    private static int Number(string name, string value) => int.TryParse(value, out int number) && number >= 0
        ? number
        : throw new ConfigException($"{name} takes a number, not `{value}`");

    private static bool IsOn(string name, string value) => value.ToLowerInvariant() switch
    {
        "yes" or "true" or "on" or "enable" or "enabled" => true,
        "no" or "false" or "off" or "disable" or "disabled" => false,
        _ => Number(name, value) != 0,
    };

    private static int Version(string value)
    {
        string[] names = ["DEFAULT", "TLSV1", "SSLV2", "SSLV3", "TLSV1.0", "TLSV1.1", "TLSV1.2", "TLSV1.3"];
        int known = Array.IndexOf(names, value.ToUpperInvariant());
        return known >= 0 ? known : Number("tlsversion", value);
    }

    // As with curl, a port in the address goes before the setting.
    private Uri ProxyUri(string text)
    {
        text = text.TrimEnd('/');
        text = text.Contains("://", StringComparison.Ordinal) ? text : $"http://{text}";
        int usualPort = text.StartsWith("https:", StringComparison.Ordinal) ? 443 : UsualProxyPort;
        bool hasPort = ushort.TryParse(text.AsSpan(text.LastIndexOf(':') + 1), out _);
        text = hasPort ? text : $"{text}:{(ProxyPort > 0 ? ProxyPort : usualPort)}";
        if (!Uri.TryCreate(text, UriKind.Absolute, out Uri? uri)
            || uri.Scheme is not ("http" or "https" or "socks4" or "socks4a" or "socks5"))
        {
            throw new ConfigException("httpproxy is no proxy's address", "write it as \"http://proxy.example.com\"");
        }

        return uri;
    }
}
