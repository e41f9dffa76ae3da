namespace Tandem.Modules.Tls;

/// <summary>The parameters of <c>tls</c>. Those of a profile count only without <c>config</c>.</summary>
[Module("tls", About = "Serves SIP over TLS, with certificates by address and by name, which can be renewed in service.")]
[NoEffect("ssl_release_buffers", "ssl_freelist_max_len", "ssl_max_send_fragment", "ssl_read_ahead", "tls_force_run")]
[NoEffect("con_ct_wq_max", "ct_wq_max", "ct_wq_blk_size", "low_mem_threshold1", "low_mem_threshold2", "rand_engine")]
[NoEffect("init_mode", "lock_mode", "tls_log", "tls_debug", "session_cache", "session_id", "send_timeout")]
[NoEffect("handshake_timeout", "provider_quirks")]

// Whatever these say, close_notify is sent, nothing is compressed, and a client cannot start a second handshake.
[NoEffect("send_close_notify", "tls_disable_compression", "renegotiation")]

// Kamailio too calls no KEMI function from a native config.
[NoEffect("event_callback")]
[Refused(MemberKind.Parameter, "keys are read from files", "engine", "engine_config", "engine_algorithms", Unless = "NONE")]
[Refused(MemberKind.Parameter, "keys are read from files", "provider_quirks_config")]
[Refused(MemberKind.Parameter, "nobody is asked for a pass phrase", "key_password_mode", Unless = "0")]
[Refused(MemberKind.Parameter, "the keys of sessions are not written out", "keylog_mode", Unless = "0")]
[Refused(MemberKind.Parameter, "the keys of sessions are not written out", "keylog_file", "keylog_peer")]
internal sealed class TlsParameters
{
    /// <summary>A <c>tls.cfg</c>, or a folder of them, with the profiles. <c>tls.reload</c> reads it again.</summary>
    [Parameter("config", Runtime = true)]
    public string ConfigPath { get; set; } = "";

    /// <summary>The seconds that an accepted connection may stay silent, at most; -1 for no limit of its own.</summary>
    [Parameter("connection_timeout", Min = -1)]
    public int SilenceSeconds { get; set; } = 600;

    /// <summary>The XAVP whose <c>server_name</c> and <c>server_id</c> say how a connection is to be opened.</summary>
    [Parameter("xavp_cfg")]
    public string? ChoiceXavp { get; set; }

    public ProfileOptions Profile { get; private set; } = new();

    /// <summary>
    /// The versions of TLS, as <c>TLSv1.2</c> or <c>TLSv1.2+</c>. Without it, those that the system allows.
    /// </summary>
    [Parameter("tls_method")]
    public void SetMethod(string method) => Set("tls_method", method);

    /// <summary>The PEM file of the certificate and its chain; <c>cert.pem</c> beside the config by default.</summary>
    [Parameter("certificate")]
    public void SetCertificate(string path) => Set("certificate", path);

    /// <summary>The PEM file of the key, if it is not in that of the certificate.</summary>
    [Parameter("private_key")]
    public void SetKey(string path) => Set("private_key", path);

    /// <summary>The pass phrase of the keys, also of those that <c>config</c> names.</summary>
    [Parameter("private_key_password")]
    public void SetKeyPassword(string password) => Set("private_key_password", password);

    /// <summary>The PEM file of the authorities that are trusted. Without it or <c>ca_path</c>, none is.</summary>
    [Parameter("ca_list")]
    public void SetAuthorities(string path) => Set("ca_list", path);

    /// <summary>A folder of trusted authorities, under the names that <c>openssl rehash</c> gives them.</summary>
    [Parameter("ca_path")]
    public void SetAuthorityFolder(string path) => Set("ca_path", path);

    /// <summary>The PEM file of the revocation lists.</summary>
    [Parameter("crl")]
    public void SetRevocationList(string path) => Set("crl", path);

    /// <summary>The ciphers before TLS 1.3, in OpenSSL's spelling.</summary>
    [Parameter("cipher_list")]
    public void SetCiphers(string list) => Set("cipher_list", list);

    /// <summary>The name that is asked for when a connection is opened (SNI).</summary>
    [Parameter("server_name")]
    public void SetServerName(string name) => Set("server_name", name);

    /// <summary><c>off</c>, <c>on</c>, <c>optional</c>, or <c>optional_no_ca</c>, which takes any certificate.</summary>
    [Parameter("verify_client")]
    public void SetClientCheck(string mode) => Set("verify_client", mode);

    /// <summary>Whether a certificate that a peer shows must be trusted.</summary>
    [Parameter("verify_certificate")]
    public void SetVerifies(bool verifies) => Profile = Profile with { Verifies = verifies };

    /// <summary>Whether a peer must show a certificate that is trusted.</summary>
    [Parameter("require_certificate")]
    public void SetRequires(bool requires) => Profile = Profile with { RequiresCertificate = requires };

    /// <summary>The most authorities between a peer's certificate and the trusted one; 9 by default.</summary>
    [Parameter("verify_depth", Min = 0)]
    public void SetDepth(int depth) => Profile = Profile with { Depth = depth };

    private void Set(string key, string value) => Profile = Profile.With(key, value);
}
