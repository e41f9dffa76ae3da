using Tandem.Modules.Core;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Tls;

/// <summary>Gives the core its TLS profiles, at the start and at each reload.</summary>
[Module("tls")]
[Raises("tls:connection-out")]
internal sealed class TlsModule(Server server, RoutingProgram program, TlsParameters parameters) : Module
{
    private const string UsualCertificate = "cert.pem";

    /// <summary>True if the message came over TLS from a peer whose certificate is trusted.</summary>
    [Function("is_peer_verified", Routes.Request)]
    [IdentifiesSender]
    public static bool IsPeerVerified(Run run) => run.Connection?.Link.Tls?.Trust == PeerTrust.Verified;

    /// <summary>Names the client profile for the connections that this message opens; empty for the usual.</summary>
    [Function("tls_set_connect_server_id")]
    public static void ConnectAs(Run run, string serverId) =>
        run.State<ChosenProfile>().ServerId = serverId == "" ? null : serverId;

    /// <summary>
    /// Reads the profiles, certificates and lists again, for new connections. After any error the old ones stay.
    /// </summary>
    [Rpc("tls.reload")]
    public async ValueTask<RpcValue> ReloadAsync()
    {
        try
        {
            program.Tcp.Tls = await server.Network.RunBlocking(Load);
        }
        catch (ConfigException error)
        {
            throw new RpcException(500, error.Message);
        }

        server.Listeners.Follow(server.Program ?? program);
        return "Ok. TLS configuration reloaded.";
    }

    /// <summary>How many TLS connections there are, and may be.</summary>
    [Rpc("tls.info")]
    public RpcValue Summary() => new RpcStruct
    {
        { "max_connections", program.Tcp.MaxTlsConnections },
        { "opened_connections", server.Connections.Quota.TlsCount },
        { "clear_text_write_queued_bytes", Connections().Sum(connection => (long)connection.Link.QueuedBytes) },
    };

    /// <summary>Each TLS connection.</summary>
    [Rpc("tls.list")]
    public RpcValue List() => new RpcArray(Connections().Select(connection =>
    {
        TlsFacts? facts = connection.Link.Tls;
        var described = new RpcStruct { { "id", connection.Id } };
        described.Add("timeout", ConnectionCommands.SecondsLeft(connection));
        ConnectionCommands.WithAddresses(described, connection);
        described.Add("sni", facts?.ServerName ?? "N/A");
        described.Add("cipher", facts is null ? "unknown" : OpenSslCiphers.Describe(facts.Cipher).TrimEnd());
        described.Add("ct_wq_size", connection.Link.QueuedBytes);
        described.Add("state", facts is null ? "tls_connect" : "established");
        return described;
    }));

    /// <summary>Closes a TLS connection, by its id in <c>tls.list</c>.</summary>
    [Rpc("tls.kill")]
    public void Kill(int id)
    {
        bool isTls = server.Connections.Find(id)?.Link.Transport == Transport.Tls;
        (isTls ? server.Connections.Find(id) : throw new RpcException(404, "TLS connection id not found"))?.Close();
    }

    /// <summary>The module's parameters as they are set.</summary>
    [Rpc("tls.options")]
    public RpcValue Options()
    {
        static RpcValue OrNull(string? text) => string.IsNullOrEmpty(text) ? RpcValue.Null : text;

        ProfileOptions profile = parameters.Profile;
        return new RpcStruct
        {
            { "method", OrNull(profile.Method) },
            { "verify_certificate", profile.Verifies ? 1 : 0 },
            { "verify_depth", profile.Depth },
            { "require_certificate", profile.RequiresCertificate ? 1 : 0 },
            { "private_key", OrNull(profile.Key) },
            { "ca_list", OrNull(profile.Authorities) },
            { "certificate", OrNull(profile.Certificate) },
            { "cipher_list", OrNull(profile.Ciphers) },
            { "config", OrNull(parameters.ConfigPath) },
            { "connection_timeout", parameters.SilenceSeconds },
        };
    }

    public override void Start()
    {
        if (program.Tcp.EnablesTls)
        {
            program.Tcp.Tls = Load();
        }
        else
        {
            server.Log.Write(LogLevel.Warning, "tls", "the module does nothing without `enable_tls=yes`");
        }
    }

    private IEnumerable<SipConnection> Connections() =>
        server.Connections.All.Where(connection => connection.Link.Transport == Transport.Tls);

    private TlsTransport Load()
    {
        List<ProfileSection> sections = parameters.ConfigPath == "" ? [] : ProfileFile.Read(Locate(parameters.ConfigPath));
        ProfileOptions common = parameters.ConfigPath == ""
            ? parameters.Profile
            : new() { KeyPassword = parameters.Profile.KeyPassword };

        // A server that only connects out needs no certificate.
        bool accepts = program.Sockets.All.Any(socket => socket.Transport == Transport.Tls);
        bool hasUsual = (accepts && parameters.ConfigPath == "") || File.Exists(Locate(UsualCertificate));
        ProfileOptions ofServer = common with { Certificate = common.Certificate ?? (hasUsual ? UsualCertificate : null) };
        return new TlsTransport(
            LoadRole(sections, isServer: true, ofServer),
            LoadRole(sections, isServer: false, parameters.ConfigPath == "" ? ofServer : common),
            Choose,
            program.FindEventRoute("tls:connection-out"),
            parameters.SilenceSeconds > 0 ? TimeSpan.FromSeconds(parameters.SilenceSeconds) : null);
    }

    // What a profile leaves out, it takes from the default one of its role.
    private TlsProfiles LoadRole(List<ProfileSection> all, bool isServer, ProfileOptions common)
    {
        List<ProfileSection> sections = all.FindAll(section => section.IsServer == isServer);
        ProfileSection? usual = sections.Find(section => section.IsDefault);
        ProfileOptions options = usual?.Over(common) ?? common;
        ProfileOptions inherited = options with { ServerName = null, NameMode = NameMode.Exact, ServerId = null };
        sections.RemoveAll(section => section.IsDefault);
        var profiles = new TlsProfiles(
            LoadProfile(options, usual, isServer),
            [.. sections.Select(other => LoadProfile(other.Over(inherited), other, isServer))]);
        ListenSocket? bare = program.Sockets.All.FirstOrDefault(socket =>
            isServer && socket.Transport == Transport.Tls && !profiles.Choose(socket.Local).Settings.HasCertificate);
        return bare is null
            ? profiles
            : throw new ConfigException($"{bare} has no certificate", "name one in `[server:default]`");
    }

    private TlsProfile LoadProfile(ProfileOptions options, ProfileSection? section, bool isServer)
    {
        try
        {
            return options.Load(section?.Address, isServer, Locate);
        }
        catch (NetworkException error)
        {
            throw new ConfigException(section is null ? error.Message : $"{section.Place}: {error.Message}");
        }
    }

    private string Locate(string path) => path.StartsWith('.') ? path : program.Beside(path);

    private TlsChoice? Choose(Run run)
    {
        string? Field(string name) =>
            parameters.ChoiceXavp is { } xavp && run.AttributesIfAny?.Xavps.Read(xavp, name) is { IsText: true } value
                ? value.Text.ToString()
                : null;

        (string? name, string? id) = (Field("server_name"), run.State<ChosenProfile>().ServerId ?? Field("server_id"));
        return name is null && id is null ? null : new TlsChoice(name, id);
    }

    private sealed class ChosenProfile : RunState
    {
        public string? ServerId { get; set; }

        public override void Reset() => ServerId = null;
    }
}
