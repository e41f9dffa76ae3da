using System.Security.Authentication;

namespace Tandem.Data.Http;

/// <summary>A request, and how it is to be fetched.</summary>
internal sealed record HttpQuery(string Method, string Url)
{
    private const string FormType = "application/x-www-form-urlencoded";

    public IReadOnlyList<HttpHeader> Headers { get; init; } = [];

    public byte[]? Body { get; init; }

    public HttpLogin? Login { get; init; }

    public bool FollowsRedirects { get; init; }

    /// <summary>Whether the server is known to speak HTTP/2, even without TLS.</summary>
    public bool IsHttp2 { get; init; }

    /// <summary>The bytes after which the response's body is cut; 0 for all of it.</summary>
    public int WantedBytes { get; init; }

    /// <summary>For all of it, with its wait for a turn and its redirects.</summary>
    public TimeSpan Limit { get; init; }

    public HttpTransport Transport { get; init; } = new();

    /// <summary>With a script's headers and body, and those headers of curl's that they do not replace.</summary>
    public HttpQuery WithContent(IReadOnlyList<HttpHeader> own, Text body, string? userAgent)
    {
        HttpHeader[] usual =
        [
            new("User-Agent", userAgent),
            new("Accept", "*/*"),
            new(HttpHeader.ContentType, body.IsEmpty ? null : FormType),
        ];
        IEnumerable<HttpHeader> all = usual.Where(header => !own.Any(other => other.Is(header.Name))).Concat(own);
        HttpHeader[] headers = [.. all.Where(header => header.Value is not null)];
        bool isForm = headers.Any(header =>
            header.Is(HttpHeader.ContentType) && header.Value!.StartsWith(FormType, StringComparison.OrdinalIgnoreCase));
        byte[] bytes = isForm ? ScriptUrl.MakeForm(body) : [.. body.Span];

        // The body's length is not the script's to state.
        HttpQuery query = this with { Headers = headers, Body = bytes is [] ? null : bytes };
        return query.Without("Content-Length", "Transfer-Encoding");
    }

    public HttpQuery Without(params string[] names) =>
        this with { Headers = [.. Headers.Where(header => !names.Any(header.Is))] };
}

/// <summary>How connections are made. Queries share them only if this is equal.</summary>
internal sealed record HttpTransport
{
    public TlsFiles Tls { get; init; } = new() { VerifiesPeer = true, ChecksHostName = true };

    /// <summary>Null leaves it to the environment's <c>http_proxy</c> and its kin.</summary>
    public Uri? Proxy { get; init; }

    /// <summary>The proxy's user and password, which the equality of URIs leaves out.</summary>
    public HttpLogin? ProxyLogin { get; init; }

    /// <summary>The local address, or the name of the interface, to connect from.</summary>
    public string? Interface { get; init; }

    public bool KeepsConnections { get; init; }

    /// <summary>The seconds before TCP's first keep-alive and between the others; null for none.</summary>
    public (int Idle, int Interval)? KeepAlive { get; init; }

    /// <summary>From curl's number for the oldest version that will do. The system may ask for a newer one.</summary>
    public static Parsed<SslProtocols> VersionsOf(long number) => number switch
    {
        0 or 1 or 4 or 5 => SslProtocols.None,
#pragma warning disable CA5398 // The config names the version.
        6 => SslProtocols.Tls12 | SslProtocols.Tls13,
        7 => SslProtocols.Tls13,
#pragma warning restore CA5398
        2 or 3 => new Refusal("SSL 2 and 3 are broken, and Tandem does not speak them", "0 takes any version of TLS"),
        _ => new Refusal($"there is no TLS version {number}", "6 is TLS 1.2 or newer, and 7 is TLS 1.3"),
    };
}
