using Tandem.Data.Http;
using Tandem.Data.Services;
using Tandem.Modules.HttpClient;

namespace Tandem.Modules.HttpAsyncClient;

[Module(Name, About = "Asks HTTP servers, and runs a route when the answer comes.")]
[NoEffect("workers", "hash_size", "memory_manager")]
internal sealed class HttpAsyncSettings : Module
{
    public const string Name = "http_async_client";

    /// <summary>The milliseconds that a request may take.</summary>
    [Parameter("connection_timeout", Min = 0)]
    public int TimeoutMs { get; set; } = 500;

    /// <summary>
    /// Whether a URL may come from a message as a whole, so that its sender chooses the host. Tandem's own.
    /// </summary>
    [Parameter("allow_sender_urls")]
    public bool ObeysSender { get; set; }

    /// <summary>The oldest TLS that will do: 0 for the system's choice, 6 for 1.2, 7 for 1.3.</summary>
    [Parameter("tls_version")]
    public int TlsVersion { get; set; }

    /// <summary>Whether a server's certificate must be for the URL's host.</summary>
    [Parameter("tls_verify_host")]
    public bool VerifiesHost { get; set; } = true;

    /// <summary>Whether a server's certificate must come from a trusted authority.</summary>
    [Parameter("tls_verify_peer")]
    public bool VerifiesPeer { get; set; } = true;

    /// <summary>Whether the heads of requests and responses are logged, at level INFO and with secrets masked.</summary>
    [Parameter("curl_verbose")]
    public bool IsVerbose { get; set; }

    /// <summary>Whether redirects are followed.</summary>
    [Parameter("curl_follow_redirect")]
    public bool FollowsRedirects { get; set; }

    /// <summary>The PEM file of the certificate that is shown to servers.</summary>
    [Parameter("tls_client_cert")]
    public string? Certificate { get; set; }

    /// <summary>The PEM file of its key.</summary>
    [Parameter("tls_client_key")]
    public string? Key { get; set; }

    /// <summary>A folder of the authorities that are trusted, as <c>openssl rehash</c> leaves it.</summary>
    [Parameter("tls_ca_path")]
    public string? AuthorityFolder { get; set; }

    /// <summary>How a request's user logs in: 1 Basic, 2 Digest, or their sum, which lets the server choose.</summary>
    [Parameter("authmethod", Min = 0)]
    public int AuthMethod { get; set; } = (int)AuthMethods.Usual;

    /// <summary>Whether connections send TCP keep-alives.</summary>
    [Parameter("tcp_keepalive")]
    public bool KeepsAlive { get; set; }

    /// <summary>The idle seconds before the first; 0 is 60.</summary>
    [Parameter("tcp_ka_idle", Min = 0, Max = NextRequest.MaxKeepAliveSeconds)]
    public int KeepAliveIdle { get; set; }

    /// <summary>The seconds between the others; 0 is 60.</summary>
    [Parameter("tcp_ka_interval", Min = 0, Max = NextRequest.MaxKeepAliveSeconds)]
    public int KeepAliveInterval { get; set; }

    /// <summary>What <c>$http_req</c> starts from.</summary>
    public NextRequest Usual { get; private set; } = null!;

    public static TimeSpan LimitOf(long milliseconds) => milliseconds is > 0 and < int.MaxValue
        ? TimeSpan.FromMilliseconds(milliseconds)
        : OutsideServices.LongestWait;

    public override void Validate() => Usual = new NextRequest
    {
        Limit = LimitOf(TimeoutMs),
        FollowsRedirects = FollowsRedirects,
        AuthMethods = HttpLogin.MethodsOf(AuthMethod).OrThrow(),
        KeepsAlive = KeepsAlive,
        KeepAliveIdle = KeepAliveIdle,
        KeepAliveInterval = KeepAliveInterval,
        Tls = new TlsFiles
        {
            Certificate = HttpSettings.OrNull(Certificate),
            Key = HttpSettings.OrNull(Key),
            AuthorityFolder = HttpSettings.OrNull(AuthorityFolder),
            VerifiesPeer = VerifiesPeer,
            ChecksHostName = VerifiesHost,
            Versions = HttpTransport.VersionsOf(TlsVersion).OrThrow(),
        },
    };
}
