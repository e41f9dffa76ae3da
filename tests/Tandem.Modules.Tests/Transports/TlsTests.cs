using System.Security.Authentication;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Tandem.Modules.Tests.Calls;
using Tandem.Net.Tests;
using Tandem.Proxy.Rpc;
using static Tandem.Modules.Tests.Transports.StreamPeer;

namespace Tandem.Modules.Tests.Transports;

public sealed class TlsTests : IDisposable
{
    private const string Answer = """sl_send_reply("200", "OK");""";
    private const string Usual = "[server:default]\ncertificate = usual.pem\nca_list = root.pem\n";

    private static readonly Authority Root = new("root");

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("tandem-tls");
    private int _lastPort = 40000;

    public TlsTests()
    {
        var revoked = new Authority("revoked", Root);
        Write("root.pem", Root.Certificate);
        Write("crl.pem", Root.Revoke([revoked]));
        Write("revoked.pem", revoked);
        Write("stranger.pem", new Authority("stranger"));
        Write("expired.pem", new Authority("expired", Root, hasExpired: true));
        Array.ForEach(["usual", "named", "wild", "phone"], name => Write($"{name}.pem", new Authority(name, Root)));
    }

    [Theory]
    [InlineData(null, "named")]
    [InlineData("other.test", "usual")]
    [InlineData("SIP.example.test", "named")]
    [InlineData("a.sip.example.test", "usual")]
    [InlineData("a.wild.test", "wild")]
    [InlineData("wild.test", "usual")]
    public void The_name_that_is_asked_for_chooses_the_certificate(string? name, string shown)
    {
        using MemoryServer server = Start($"""
            {Usual}
            [server:127.0.0.1:5061]
            server_name = sip.example.test
            certificate = named.pem
            [server:any]
            server_name = wild.test
            server_name_mode = 2
            certificate = wild.pem
            """);

        Assert.Equal(shown, NameShownTo(Client(server, name: name)));
    }

    [Theory]
    [InlineData("verify_client = off", "phone", "0 <null>")]
    [InlineData("verify_client = on", "phone", "1 phone")]
    [InlineData("verify_client = on", null, null)]
    [InlineData("require_certificate = yes", "stranger", null)]
    [InlineData("verify_certificate = yes", null, "0 <null>")]
    [InlineData("verify_certificate = yes", "expired", null)]
    [InlineData("verify_client = optional\ncrl = crl.pem", "revoked", null)]
    [InlineData("verify_client = optional\ncrl = crl.pem", "phone", "1 phone")]
    [InlineData("verify_client = optional_no_ca", "stranger", "0 stranger")]
    [InlineData("verify_client = on\nca_list =", "phone", null)]
    public void A_client_s_certificate_is_checked_as_the_profile_says(string setting, string? certificate, string? seen)
    {
        using MemoryServer server = Start(Usual + setting, """
            $var(is) = 0;
            if (is_peer_verified()) { $var(is) = 1; }
            sl_send_reply("200", "$var(is) $tls_peer_subject_cn");
            """);
        StreamPeer client = Client(server, certificate);

        client.Send(Request("OPTIONS", "a", via: "TLS"));

        Assert.Equal(seen is null ? "" : $"SIP/2.0 200 {seen}", client.Take().Split("\r\n")[0]);
    }

    [Fact]
    public void The_script_reads_what_the_handshake_has_settled()
    {
        using MemoryServer server = Start($"{Usual}verify_client = on\ncipher_list = ECDHE+AES128+AESGCM", """
            sl_send_reply("200", "$tls_version $tls_cipher_info $tls_cipher_bits $tls_peer_server_name $tls_peer_issuer_cn "
                "$tls(m_subject_line) $sel(tls.peer.dns) $tls_peer_notBefore $tls_peer_san_ip $tls_peer_verified $pr");
            """);
        StreamPeer client = Client(server, "phone", "sip.test", SslProtocols.Tls12);

        client.Send(Request("OPTIONS", "a", via: "TLS"));

        Assert.Equal(
            "SIP/2.0 200 TLSv1.2 ECDHE-ECDSA-AES128-GCM-SHA256 128 sip.test root /CN=usual phone"
                + " Jan  1 00:00:00 2020 GMT <null> 1 tls",
            client.Take().Split("\r\n")[0]);
    }

    [Fact]
    public void A_pass_phrase_opens_its_key()
    {
        using var key = ECDsa.Create();
        key.ImportFromPem(File.ReadAllText(PathOf("usual.pem")));
        var cipher = new PbeParameters(PbeEncryptionAlgorithm.Aes128Cbc, HashAlgorithmName.SHA256, 1);
        Write("locked.pem", key.ExportEncryptedPkcs8PrivateKeyPem("sesame", cipher));
        const string Locked = $"{Usual}private_key = locked.pem\nprivate_key_password = ";

        using MemoryServer server = Start($"{Locked}sesame");

        Assert.Equal("usual", NameShownTo(Client(server)));
        Assert.Contains("pass phrase is wrong", Assert.Throws<ConfigRefusedException>(() => Start($"{Locked}x")).Message);
    }

    [Fact]
    public void An_older_version_than_the_method_is_refused()
    {
        using MemoryServer server = Start($"{Usual}method = TLSv1.3+");

        Assert.True(Client(server, versions: SslProtocols.Tls12).IsClosed);
        Assert.False(Client(server).IsClosed);
    }

    [Fact]
    public void A_renewal_drops_no_connection_and_a_bad_one_keeps_the_old_certificate()
    {
        using MemoryServer server = Start(Usual);
        StreamPeer earlier = Client(server);

        Write("usual.pem", new Authority("renewed", Root));
        server.Call("tls.reload");
        Write("usual.pem", "cut short");
        Assert.Contains("tls.cfg:1: cannot load", Assert.Throws<RpcException>(() => server.Call("tls.reload")).Message);

        earlier.Send(Request("OPTIONS", "a", via: "TLS"));
        Assert.Equal(["200"], earlier.TakeKinds());
        Assert.Equal(("usual", "renewed"), (NameShownTo(earlier), NameShownTo(Client(server))));
    }

    [Theory]
    [InlineData("", "named", "usual <none>")]
    [InlineData("", "stranger", null)]
    [InlineData("""$xavp(tls=>server_name) = "gw.test";""", "named", "usual gw.test")]
    [InlineData("""$xavp(tls=>server_id) = "carrier";""", "named", "phone carrier.test")]
    [InlineData("""tls_set_connect_server_id("carrier");""", "named", "phone carrier.test")]
    [InlineData("""$avp(refuse) = 1;""", "named", null)]
    public void A_connection_is_opened_with_the_profile_that_the_script_chooses(string choice, string shown, string? seen)
    {
        using MemoryServer server = Start($"""
            {Usual}
            [client:default]
            certificate = usual.pem
            ca_list = root.pem
            verify_certificate = yes
            [client:any]
            server_id = carrier
            server_name = carrier.test
            certificate = phone.pem
            """, $"{choice} t_relay(); }} event_route[tls:connection-out] {{ if ($avp(refuse) == 1) {{ drop; }}");
        var files = new TlsFiles { Certificate = PathOf($"{shown}.pem"), Authorities = PathOf("root.pem"), VerifiesPeer = true };
        StreamPeer gateway = Listen(server, "127.0.0.3:5061", new ConnectionOptions { Tls = TlsSettings.Load(files) });

        server.Send(Phones.Caller, Phones.Request("MESSAGE", "a", uri: "sips:bob@127.0.0.3"));

        Assert.Equal(seen is null ? ["477"] : [], server.TakeKinds());
        Assert.Equal(
            seen, gateway.Take() == "" ? null : $"{NameShownTo(gateway)} {gateway.Connection.Tls.ServerName ?? "<none>"}");
    }

    [Theory]
    [InlineData("\uFEFF[server:default]\r\ncertificate=usual.pem\r\n")]
    [InlineData("  [ SERVER : default ]  # ours\n\n\tcertificate  =  \"usual.pem\"  # renewed monthly \n")]
    [InlineData("[server:default]\ncertificate = \\\n  usual.pem")]
    public void The_file_reads_the_same_however_it_was_saved(string text)
    {
        using MemoryServer server = Start(text);

        Assert.Equal("usual", NameShownTo(Client(server)));
    }

    [Theory]
    [InlineData("certificate = usual.pem", "tls.cfg:1: the line is neither")]
    [InlineData($"{Usual}verify = yes", "tls.cfg:4: a TLS profile has no `verify`")]
    [InlineData($"{Usual}method = SSLv3", "tls.cfg:4: `SSLv3` is not a version")]
    [InlineData($"{Usual}[server:default]", "tls.cfg:4: this default profile is already at")]
    [InlineData($"{Usual}[server:sip.test]", "tls.cfg:4: `sip.test` is not")]
    [InlineData($"{Usual}cipher_list = NONSENSE", "tls.cfg:1: the cipher list `NONSENSE` selects no cipher")]
    [InlineData($"{Usual}private_key = phone.pem", "it is not the RSA or EC key")]
    [InlineData("[server:default]", "tls:127.0.0.1:5061 has no certificate")]
    public void A_wrong_file_names_its_line(string text, string error) =>
        Assert.Contains(error, Assert.Throws<ConfigRefusedException>(() => Start(text)).Message);

    public void Dispose() => _folder.Delete(recursive: true);

    private static string NameShownTo(StreamPeer peer) => X509CertificateLoader
        .LoadCertificate(peer.Connection.Tls.PeerCertificate).GetNameInfo(X509NameType.SimpleName, forIssuer: false);

    private MemoryServer Start(string profiles, string route = Answer)
    {
        Write("tls.cfg", profiles);
        string config = $$"""
            enable_tls=yes
            listen=tls:{{StreamPeer.Tls}}
            loadmodule "tls"
            modparam("tls", "config", "tls.cfg")
            modparam("tls", "xavp_cfg", "tls")
            request_route { {{route}} }
            """;
        return StartServer(config, workers: 2, _folder.FullName);
    }

    private StreamPeer Client(
        MemoryServer server, string certificate = null, string name = null, SslProtocols versions = SslProtocols.None)
    {
        var files = new TlsFiles { Certificate = certificate is null ? null : PathOf($"{certificate}.pem"), Versions = versions };
        var options = new ConnectionOptions { Tls = TlsSettings.Load(files), ServerName = name };
        return Connect(server, $"127.0.0.2:{++_lastPort}", StreamPeer.Tls, options);
    }

    private string PathOf(string name) => Path.Combine(_folder.FullName, name);

    private void Write(string name, string text) => File.WriteAllText(PathOf(name), text);

    private void Write(string name, Authority own) => Write(name, own.Certificate + own.Key);
}
