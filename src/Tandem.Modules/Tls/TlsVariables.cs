using System.Formats.Asn1;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Tandem.Modules.Core;
using Tandem.Script.Operands;
using Tandem.Script.Variables;

namespace Tandem.Modules.Tls;

/// <summary>What the handshake of the message's connection has settled. Without TLS, all are null.</summary>
[Module("tls")]
internal static class TlsVariables
{
    /// <summary>The version of TLS, and the cipher's description, name and bits.</summary>
    [Variable(
        "tls_version", "tls_description", "tls_cipher_info", "tls_cipher_bits")]
    public static Parsed<Variable> Session(VariableSite site) => Named(site.Name);

    /// <summary>The subject of the peer's certificate or of our own: whole, or one part.</summary>
    [Variable(
        "tls_peer_subject", "tls_my_subject", "tls_peer_subject_cn", "tls_my_subject_cn", "tls_peer_subject_locality",
        "tls_my_subject_locality", "tls_peer_subject_country", "tls_my_subject_country", "tls_peer_subject_state",
        "tls_my_subject_state", "tls_peer_subject_organization", "tls_my_subject_organization",
        "tls_peer_subject_unit", "tls_my_subject_unit", "tls_peer_subject_uid", "tls_my_subject_uid")]
    public static Parsed<Variable> Subject(VariableSite site) => Named(site.Name);

    /// <summary>The issuer of the peer's certificate or of our own: whole, or one part.</summary>
    [Variable(
        "tls_peer_issuer", "tls_my_issuer", "tls_peer_issuer_cn", "tls_my_issuer_cn", "tls_peer_issuer_locality",
        "tls_my_issuer_locality", "tls_peer_issuer_country", "tls_my_issuer_country", "tls_peer_issuer_state",
        "tls_my_issuer_state", "tls_peer_issuer_organization", "tls_my_issuer_organization", "tls_peer_issuer_unit",
        "tls_my_issuer_unit")]
    public static Parsed<Variable> Issuer(VariableSite site) => Named(site.Name);

    /// <summary>The first alternative name of a kind.</summary>
    [Variable(
        "tls_peer_san_email", "tls_my_san_email", "tls_peer_san_hostname", "tls_my_san_hostname", "tls_peer_san_uri",
        "tls_my_san_uri", "tls_peer_san_ip", "tls_my_san_ip")]
    public static Parsed<Variable> OtherName(VariableSite site) => Named(site.Name);

    /// <summary>A certificate's version, serial number and dates, or all of it in PEM form.</summary>
    [Variable(
        "tls_peer_version", "tls_my_version", "tls_peer_serial", "tls_my_serial", "tls_peer_raw_cert",
        "tls_my_raw_cert", "tls_peer_urlencoded_cert", "tls_my_urlencoded_cert", "tls_peer_notBefore",
        "tls_peer_notAfter")]
    public static Parsed<Variable> Certificate(VariableSite site) => Named(site.Name);

    /// <summary>
    /// What the check of the peer's certificate has found, as 1 or 0, and the name that was asked for (SNI).
    /// </summary>
    [Variable(
        "tls_peer_verified", "tls_peer_revoked", "tls_peer_expired", "tls_peer_selfsigned", "tls_peer_server_name")]
    public static Parsed<Variable> Peer(VariableSite site) => Named(site.Name);

    /// <summary>A whole name: <c>m_subject_line</c>, <c>m_issuer_line</c>, or the peer's, with <c>p_</c>.</summary>
    [Variable("tls", Key = "key")]
    public static Parsed<Variable> Line(VariableSite site) =>
        site.Key.Split('_') is [("m" or "p") and var side, ("subject" or "issuer") and var name, "line"]
            ? Named($"tls_{(side == "m" ? "my" : "peer")}_{name}")
            : new Refusal($"there is no $tls({site.Key})");

    /// <summary>
    /// The same facts as the variables, as in <c>@tls.peer.subject.cn</c> and <c>@tls.cipher.bits</c>.
    /// </summary>
    [Select("tls")]
    public static Parsed<Operand> Facts(SelectSite site) =>
        Select.Of(site, Find([.. Select.Words(site.Steps).Skip(1).Select(word => word.Replace("_", ""))]), Select.Whole);

    private static ComputedVariable Named(string name)
    {
        Func<Run, Value> read = Find([.. name.ToLowerInvariant().Split('_').Skip(1).Where(word => word != "san")])!;
        return new ComputedVariable(machine => read((Run)machine));
    }

    private static Func<Run, Value>? Find(string[] path)
    {
        Func<TlsFacts, Value>? read = path switch
        {
            [] or ["desc" or "description"] => facts => Text.From(OpenSslCiphers.Describe(facts.Cipher)),
            ["version"] => facts => Text.From(VersionOf(facts)),
            ["cipher"] or ["cipher", "info"] => facts => Text.From(OpenSslCiphers.Describe(facts.Cipher).Split(' ')[0]),
            ["cipher", "bits"] => facts => BitsOf(facts),
            ["servername"] or ["peer", "servername"] or ["peer", "server", "name"] => facts => Outside(facts.ServerName),
            ["peer", "verified"] => Is(PeerTrust.Verified),
            ["peer", "revoked"] => Is(PeerTrust.Revoked),
            ["peer", "expired"] => Is(PeerTrust.Expired),
            ["peer", "selfsigned"] => Is(PeerTrust.SelfSigned),
            ["peer", .. var rest] => Field(rest, facts => facts.PeerCertificate),
            ["my" or "me" or "myself", .. var rest] => Field(rest, facts => facts.OwnCertificate),
            _ => null,
        };
        return read is null ? null : run => run.Connection?.Link.Tls is { } facts ? read(facts) : Value.Null;
    }

    private static Func<TlsFacts, Value> Is(PeerTrust trust) => facts => facts.Trust == trust ? 1 : 0;

    private static Func<TlsFacts, Value>? Field(string[] path, Func<TlsFacts, byte[]?> certificateOf) =>
        CertificateFields.Find(path) is { } field ? facts => Read(certificateOf(facts), field) : null;

    private static Value Read(byte[]? bytes, Func<X509Certificate2, string?> field)
    {
        try
        {
            using X509Certificate2? certificate = bytes is null ? null : X509CertificateLoader.LoadCertificate(bytes);
            return certificate is null ? Value.Null : Outside(field(certificate));
        }
        catch (Exception error) when (error is CryptographicException or AsnContentException)
        {
            // A peer may show any certificate, and a part that cannot be read is as good as absent.
            return Value.Null;
        }
    }

    private static Value Outside(string? text) => text is null ? Value.Null : Text.From(text, Origin.Message);

    // The names are Tls, Tls11, Tls12 and Tls13.
    private static string VersionOf(TlsFacts facts) =>
        $"{facts.Version}" is [.., '1', var minor] ? $"TLSv1.{minor}" : "TLSv1";

    private static int BitsOf(TlsFacts facts) => $"{facts.Cipher}" switch
    {
        var name when name.Contains("_128_") => 128,
        var name when name.Contains("_256_") || name.Contains("CHACHA20") => 256,
        var name when name.Contains("3DES") => 112,
        _ => 0,
    };
}
