using System.Security.Authentication;

namespace Tandem.Modules.Tls;

/// <summary>The values of <c>verify_client</c>.</summary>
internal enum ClientCheck
{
    Off,
    On,
    Optional,
    OptionalNoAuthority,
}

/// <summary>
/// A profile as it is written, in <c>modparam</c> or a section of <c>tls.cfg</c>. No file is read yet.
/// </summary>
internal sealed record ProfileOptions
{
#pragma warning disable SYSLIB0039, CA5397, CA5398 // The config asks for them, and the system still has its say.
    private const SslProtocols Tls10 = SslProtocols.Tls;
    private const SslProtocols Tls11 = SslProtocols.Tls11;
    private const SslProtocols Tls12 = SslProtocols.Tls12;
    private const SslProtocols Tls13 = SslProtocols.Tls13;

    /// <summary>Null leaves the versions to the system.</summary>
    public string? Method { get; init; }

    public string? Certificate { get; init; }

    public string? Key { get; init; }

    public string? KeyPassword { get; init; }

    public string? Authorities { get; init; }

    public string? AuthorityFolder { get; init; }

    public string? RevocationList { get; init; }

    public string? Ciphers { get; init; }

    public bool Verifies { get; init; }

    public bool RequiresCertificate { get; init; }

    public ClientCheck ClientCheck { get; init; }

    public int Depth { get; init; } = 9;

    public string? ServerName { get; init; }

    public NameMode NameMode { get; init; }

    public string? ServerId { get; init; }

    /// <exception cref="ConfigException">There is no such key, or the value does not fit it.</exception>
    public ProfileOptions With(string key, string value) => key.ToLowerInvariant() switch
    {
        "method" or "tls_method" => this with { Method = Checked(value) },
        "certificate" or "cert_file" => this with { Certificate = OrNull(value) },
        "private_key" or "pkey_file" => this with { Key = OrNull(value) },
        "private_key_password" => this with { KeyPassword = OrNull(value) },
        "ca_list" or "calist_file" => this with { Authorities = OrNull(value) },
        "ca_path" => this with { AuthorityFolder = OrNull(value) },
        "crl" => this with { RevocationList = OrNull(value) },
        "cipher_list" => this with { Ciphers = OrNull(value) },
        "verify_certificate" or "verify_cert" => this with { Verifies = Truth(key, value) },
        "require_certificate" or "require_cert" => this with { RequiresCertificate = Truth(key, value) },
        "verify_client" => this with { ClientCheck = CheckOf(value) },
        "verify_depth" => this with { Depth = Number(key, value) },
        "server_name" => this with { ServerName = OrNull(value) },
        "server_name_mode" => this with { NameMode = Number(key, value) is < 3 and var mode ? (NameMode)mode : default },
        "server_id" => this with { ServerId = OrNull(value) },
        _ => throw new ConfigException($"a TLS profile has no `{key}`"),
    };

    /// <param name="locate">Gives the path of a file as it is written.</param>
    /// <exception cref="NetworkException">A file cannot be read or used.</exception>
    public TlsProfile Load(Endpoint? address, bool isServer, Func<string, string> locate)
    {
        string? PathOf(string? file) => file is null ? null : locate(file);

        ClientCheck check = isServer ? ClientCheck : ClientCheck.Off;
        bool requires = RequiresCertificate || check == ClientCheck.On;
        bool verifies = requires || Verifies || check != ClientCheck.Off;
        var files = new TlsFiles
        {
            Certificate = PathOf(Certificate),
            Key = Certificate is null ? null : PathOf(Key),
            KeyPassword = KeyPassword,
            Authorities = PathOf(Authorities),
            AuthorityFolder = PathOf(AuthorityFolder),
            TrustsSystem = false,
            RevocationList = verifies ? PathOf(RevocationList) : null,
            VerifiesPeer = verifies,
            Leniency = requires ? Leniency.None
                : check == ClientCheck.OptionalNoAuthority ? Leniency.AnyCertificate
                : Leniency.NoCertificate,
            MaxDepth = Depth,
            Ciphers = Ciphers,
            Versions = VersionsOf(Method),
        };
        return new TlsProfile(TlsSettings.Load(files), address)
        {
            ServerName = ServerName,
            NameMode = NameMode,
            ServerId = ServerId,
        };
    }

    private static SslProtocols VersionsOf(string? method) => method?.ToUpperInvariant() switch
    {
        null or "SSLV23" or "TLSANY" or "TLSV1+" or "TLSV1.0+" => SslProtocols.None,
        "TLSV1" or "TLSV1.0" => Tls10,
        "TLSV1.1" => Tls11,
        "TLSV1.1+" => Tls11 | Tls12 | Tls13,
        "TLSV1.2" => Tls12,
        "TLSV1.2+" => Tls12 | Tls13,
        "TLSV1.3" or "TLSV1.3+" => Tls13,
        _ => throw new ConfigException($"`{method}` is not a version of TLS", "most want `TLSv1.2+`"),
    };
#pragma warning restore SYSLIB0039, CA5397, CA5398

    private static string Checked(string method)
    {
        VersionsOf(method);
        return method;
    }

    private static string? OrNull(string value) => value == "" ? null : value;

    private static bool Truth(string key, string value) => value.ToLowerInvariant() switch
    {
        "yes" or "on" or "true" or "enable" or "enabled" or "1" => true,
        "no" or "off" or "false" or "disable" or "disabled" or "0" => false,
        _ => throw new ConfigException($"{key} must be yes or no, not `{value}`"),
    };

    private static int Number(string key, string value) => int.TryParse(value, out int number) && number >= 0
        ? number
        : throw new ConfigException($"{key} must be a number, not `{value}`");

    private static ClientCheck CheckOf(string value) => value.ToLowerInvariant() switch
    {
        "off" => ClientCheck.Off,
        "on" => ClientCheck.On,
        "optional" => ClientCheck.Optional,
        "optional_no_ca" => ClientCheck.OptionalNoAuthority,
        _ => throw new ConfigException($"verify_client must be off, on, optional or optional_no_ca, not `{value}`"),
    };
}
