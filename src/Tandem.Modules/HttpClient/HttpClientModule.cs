using Tandem.Data.Http;
using Tandem.Data.Services;
using Tandem.Proxy.Rpc;
using Tandem.Proxy.Tracing;
using Tandem.Script.Binding;
using Tandem.Script.Runtime;

namespace Tandem.Modules.HttpClient;

[Module(Name, About = "Asks HTTP servers, and waits for the answer while other calls go on.")]
internal sealed class HttpClientModule(Server server, RoutingProgram program, Scope scope) : Module
{
    public const string Name = "http_client";

    private const int UsualSeconds = 4;

    private readonly OrderedDictionary<string, HttpConnection> _connections = [];
    private readonly List<string> _warnings = [];

    /// <summary>Whether redirects are followed.</summary>
    [Parameter("httpredirect")]
    public bool FollowsRedirects { get; set; }

    /// <summary>
    /// Whether a URL may come from a message as a whole, so that its sender chooses the host. Tandem's own.
    /// </summary>
    [Parameter("allow_sender_urls")]
    public bool ObeysSender { get; set; }

    /// <summary>The proxy for all requests. A connection uses it only if there is a port for it.</summary>
    [Parameter("httpproxy")]
    public string? Proxy { get; set; }

    /// <summary>The proxy's port.</summary>
    [Parameter("httpproxyport", Min = 0, Max = 65535)]
    public int ProxyPort { get; set; }

    /// <summary>The User-Agent of requests, in place of Tandem's name and version.</summary>
    [Parameter("useragent")]
    public string? UserAgent { get; set; }

    /// <summary>The bytes after which a connection's result is cut; 0 for none.</summary>
    [Parameter("maxdatasize", Min = 0)]
    public int MaxDataSize { get; set; }

    /// <summary>How long a request may take, in the unit of <c>timeout_mode</c>; 0 is 4 seconds.</summary>
    [Parameter("connection_timeout", Min = 0)]
    public int Timeout { get; set; }

    /// <summary>0 for no time limits, 1 for limits in seconds, 2 for milliseconds.</summary>
    [Parameter("timeout_mode", Min = 0, Max = 2)]
    public int TimeoutMode { get; set; } = 1;

    /// <summary>The PEM file of the certificate that is shown to servers.</summary>
    [Parameter("client_cert")]
    public string? Certificate { get; set; }

    /// <summary>The PEM file of its key.</summary>
    [Parameter("client_key")]
    public string? Key { get; set; }

    /// <summary>The PEM file of the authorities that are trusted, in place of the system's.</summary>
    [Parameter("cacert")]
    public string? Authorities { get; set; }

    /// <summary>The ciphers that may be used, in OpenSSL's spelling.</summary>
    [Parameter("cipher_suites")]
    public string? Ciphers { get; set; }

    /// <summary>Whether a server's certificate must come from a trusted authority.</summary>
    [Parameter("verify_peer")]
    public bool VerifiesPeer { get; set; } = true;

    /// <summary>Whether a server's certificate must be for the URL's host.</summary>
    [Parameter("verify_host")]
    public bool VerifiesHost { get; set; } = true;

    /// <summary>The oldest TLS that will do: 0 for the system's choice, 6 for 1.2, 7 for 1.3.</summary>
    [Parameter("tlsversion")]
    public int TlsVersion { get; set; }

    /// <summary>
    /// How a connection's user logs in: 1 Basic, 2 Digest, or their sum, which lets the server choose.
    /// </summary>
    [Parameter("authmethod", Min = 0)]
    public int AuthMethod { get; set; } = (int)AuthMethods.Usual;

    /// <summary>Whether a TCP connection is used for further requests.</summary>
    [Parameter("keep_connections")]
    public bool KeepsConnections { get; set; }

    /// <summary>
    /// 1 if the functions that take a whole URL give only the first line of the body, 0 for all of it.
    /// </summary>
    [Parameter("query_result")]
    public bool GivesFirstLine { get; set; } = true;

    /// <summary>The bytes after which their result is cut; 0 for none.</summary>
    [Parameter("query_maxdatasize", Min = 0)]
    public int QueryMaxDataSize { get; set; }

    /// <summary>A file of further connections.</summary>
    [Parameter("config_file")]
    public string? ConfigFile { get; set; }

    /// <summary>The local address or interface that requests leave from.</summary>
    [Parameter("netinterface")]
    public string? Interface { get; set; }

    /// <summary>Whether a response's headers are kept for <c>$httprhdr</c>.</summary>
    [Parameter("response_headers")]
    public bool KeepsHeaders { get; set; }

    /// <summary>Stands for the parameters in a request that names no connection.</summary>
    public HttpConnection Unnamed { get; private set; } = null!;

    /// <summary>
    /// A connection, as <c>name=&gt;URL;setting=value</c>. It takes the parameters that are set before it.
    /// </summary>
    [Parameter("httpcon")]
    public void Declare(string definition) => Add(HttpConnection.Parse(definition, Usual(), _warnings.Add));

    public HttpConnection? Find(string name) => _connections.GetValueOrDefault(name);

    public int SlotOf(string name) => scope.LocalNames.TryGetSlot($"{Name}:{name}", out int slot)
        ? slot
        : throw new ConfigException($"there cannot be more than {LocalNames.Limit} connections and script variables");

    public override void Validate()
    {
        foreach (HttpConnection read in ConfigFile is null ? [] : ConnectionFile.Read(Locate(ConfigFile), Usual(), Locate))
        {
            Add(read);
        }

        Unnamed = Complete(new HttpConnection("", "", Usual() with { MaxDataSize = QueryMaxDataSize }));
        foreach (HttpConnection connection in _connections.Values.ToArray())
        {
            HttpSettings settings = connection.Settings;
            settings = settings.ProxyPort > 0 ? settings : settings with { Proxy = null };
            _connections[connection.Name] = Complete(connection with { Settings = settings });
            if (settings.Failover is { } next && !_connections.ContainsKey(next))
            {
                _warnings.Add($"connection {connection.Name} fails over to `{next}`, which does not exist");
            }
        }
    }

    public override void Start()
    {
        // Kamailio goes on without them too.
        _warnings.ForEach(warning => server.Log.Write(LogLevel.Warning, Name, warning));
        int count = _connections.Count;
        server.Statistics.DeclareGauge("httpclient", "connections", Always(count), "The connections that are defined");
    }

    /// <summary>Lists the connections, the newest first, with their passwords masked.</summary>
    [Rpc("httpclient.listcon")]
    public RpcValue List()
    {
        var list = new RpcStruct();
        foreach ((string name, string url, HttpSettings settings) in _connections.Values.Reverse())
        {
            string[] parts = Secrets.MaskMessage(url).Split("://", 2);
            list.Add("CONNECTION", new RpcStruct
            {
                { "NAME", name },
                { "SCHEMA", parts.Length == 2 ? parts[0] : "" },
                { "URI", parts[^1] },
                { "USERNAME", settings.User ?? "" },
                { "PASSWORD", settings.Password is "" ? "" : Secrets.Masked },
                { "FAILOVER", settings.Failover ?? "" },
                { "TIMEOUT", TimeoutOf(settings) },
            });
        }

        return list;
    }

    // A gauge outlives the program, so it must not hold the module.
    private static Func<long> Always(long value) => () => value;

    private void Add(HttpConnection connection)
    {
        scope.AddSecret(connection.Settings.Password);
        if (!_connections.TryAdd(connection.Name, connection))
        {
            throw new ConfigException($"there is already a connection `{connection.Name}`");
        }
    }

    private string Locate(string file) => file.StartsWith('.') ? file : program.Beside(file);

    private int TimeoutOf(HttpSettings settings) => (TimeoutMode, settings.Timeout > 0 ? settings.Timeout : Timeout) switch
    {
        (0, _) => 0,
        (_, > 0 and var set) => set,
        (1, _) => UsualSeconds,
        _ => UsualSeconds * 1000,
    };

    private HttpConnection Complete(HttpConnection connection)
    {
        HttpSettings settings = connection.Settings;
        settings = settings with { Tls = settings.Tls with { Authorities = HttpSettings.OrNull(Authorities) } };
        TimeSpan limit = TimeoutMode == 0
            ? OutsideServices.LongestWait
            : TimeSpan.FromMilliseconds(TimeoutOf(settings) * (TimeoutMode == 1 ? 1000L : 1));
        return connection with
        {
            Query = settings.ToQuery(limit, HttpSettings.OrNull(Interface)),
            RedirectSlot = SlotOf($"redirect:{connection.Name}"),
        };
    }

    private HttpSettings Usual() => new()
    {
        FollowsRedirects = FollowsRedirects,
        UserAgent = UserAgent ?? $"Tandem {Server.Version}",
        MaxDataSize = MaxDataSize,
        Timeout = Timeout,
        AuthMethods = HttpLogin.MethodsOf(AuthMethod).OrThrow(),
        Proxy = HttpSettings.OrNull(Proxy),
        ProxyPort = ProxyPort,
        KeepsConnections = KeepsConnections,
        Tls = new TlsFiles
        {
            Certificate = HttpSettings.OrNull(Certificate),
            Key = HttpSettings.OrNull(Key),
            Ciphers = HttpSettings.OrNull(Ciphers),
            VerifiesPeer = VerifiesPeer,
            ChecksHostName = VerifiesHost,
            Versions = HttpTransport.VersionsOf(TlsVersion).OrThrow(),
        },
    };
}
