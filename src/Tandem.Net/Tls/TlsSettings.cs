using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Tandem.Net;

/// <summary>Loaded <see cref="TlsFiles"/>, which any number of loops may share. Nothing is ever fetched.</summary>
internal sealed class TlsSettings
{
    private readonly TlsFiles _files;
    private readonly SslStreamCertificateContext? _identity;
    private readonly X509Certificate2Collection? _authorities;
    private readonly List<RevocationList>? _revocations;
    private readonly CipherSuitesPolicy? _ciphers;

    private TlsSettings(TlsFiles files)
    {
        _files = files;
        _ciphers = files.Ciphers is null ? null : OpenSslCiphers.Select(files.Ciphers);
        if (files.Certificate is not null)
        {
            _identity = LoadIdentity(files.Certificate, files.Key ?? files.Certificate, files.KeyPassword);
            Certificate = _identity.TargetCertificate.RawData;
        }

        if (files.Authorities is not null)
        {
            _authorities = new PemFile("the TLS authorities", files.Authorities).Certificates();
        }

        if (files.AuthorityFolder is not null)
        {
            _authorities = [.. _authorities ?? [], .. LoadFolder(files.AuthorityFolder)];
        }

        if (files.RevocationList is not null)
        {
            _revocations = RevocationList.Load(new PemFile("the revocation list", files.RevocationList));
        }
    }

    public bool HasCertificate => _identity is not null;

    /// <summary>Our own, in DER form.</summary>
    public byte[]? Certificate { get; }

    /// <exception cref="NetworkException">A file cannot be read or used.</exception>
    public static TlsSettings Load(TlsFiles files)
    {
        if (files is { Key: not null, Certificate: null })
        {
            throw new NetworkException($"cannot use the TLS key {files.Key}: no certificate is named");
        }

        if (files is { RevocationList: not null, VerifiesPeer: false })
        {
            throw new NetworkException(
                $"cannot use the revocation list {files.RevocationList}: peers are not verified");
        }

        return new TlsSettings(files);
    }

    // A resumed session comes without the chain to check.
    internal SslServerAuthenticationOptions ForServer(RemoteCertificateValidationCallback check) => new()
    {
        ServerCertificateContext = _identity,
        ClientCertificateRequired = _files.VerifiesPeer,
        CipherSuitesPolicy = _ciphers,
        EnabledSslProtocols = _files.Versions,
        CertificateChainPolicy = NewPolicy(),
        RemoteCertificateValidationCallback = check,
        AllowRenegotiation = false,
        AllowTlsResume = !_files.VerifiesPeer,
    };

    // A client resumes none: its cache is that of the whole process, whatever the settings that filled it.
    internal SslClientAuthenticationOptions ForClient(string server, RemoteCertificateValidationCallback check) => new()
    {
        TargetHost = server,
        ClientCertificateContext = _identity,
        CipherSuitesPolicy = _ciphers,
        EnabledSslProtocols = _files.Versions,
        CertificateChainPolicy = NewPolicy(),
        RemoteCertificateValidationCallback = check,
        AllowRenegotiation = false,
        AllowTlsResume = false,
    };

    /// <summary>Why a peer is refused, or null.</summary>
    /// <param name="server">The name that was asked for; null if the peer is a client.</param>
    internal string? Check(
        string? server, X509Certificate? certificate, X509Chain? chain, SslPolicyErrors errors, out PeerTrust trust)
    {
        string? fault = FindFault(server, certificate, chain, errors, out trust);
        Leniency needed = certificate is null ? Leniency.NoCertificate : Leniency.AnyCertificate;
        return server is null && _files.Leniency >= needed ? null : fault;
    }

    private static PeerTrust TrustOf(X509Chain chain)
    {
        X509ChainStatusFlags faults = chain.ChainStatus.Aggregate(
            X509ChainStatusFlags.NoError, (all, status) => all | status.Status);
        if (faults.HasFlag(X509ChainStatusFlags.UntrustedRoot) && chain.ChainElements.Count == 1)
        {
            return PeerTrust.SelfSigned;
        }

        return faults.HasFlag(X509ChainStatusFlags.NotTimeValid) ? PeerTrust.Expired : PeerTrust.Unknown;
    }

    private static IEnumerable<X509Certificate2> LoadFolder(string folder)
    {
        if (!Directory.Exists(folder))
        {
            throw new NetworkException($"cannot load the TLS authorities from {folder}: there is no such folder");
        }

        return Directory.EnumerateFiles(folder, "????????.*")
            .Where(path => int.TryParse(Path.GetExtension(path).TrimStart('.'), out _))
            .SelectMany(path => new PemFile("the TLS authorities", path).Certificates());
    }

    private string? FindFault(
        string? server, X509Certificate? certificate, X509Chain? chain, SslPolicyErrors errors, out PeerTrust trust)
    {
        trust = PeerTrust.Unknown;
        bool checksName = _files.ChecksHostName && server is not null;
        if (certificate is null || chain is null)
        {
            return _files.VerifiesPeer || checksName ? "the peer showed no certificate" : null;
        }

        bool isTrusted = !errors.HasFlag(SslPolicyErrors.RemoteCertificateChainErrors);
        trust = isTrusted ? PeerTrust.Unknown : TrustOf(chain);
        if (_files.VerifiesPeer && chain.ChainElements.Count - 2 > _files.MaxDepth)
        {
            return $"the certificate of {certificate.Subject} is more than {_files.MaxDepth} steps from its authority";
        }

        if (_files.VerifiesPeer && !isTrusted)
        {
            IEnumerable<string> reasons = chain.ChainStatus.Select(status => status.StatusInformation.Trim());
            return $"the certificate of {certificate.Subject} is not trusted: {string.Join("; ", reasons)}";
        }

        if (checksName && errors.HasFlag(SslPolicyErrors.RemoteCertificateNameMismatch))
        {
            return $"the certificate of {certificate.Subject} is not for {server}";
        }

        // Certificates age by the real clock, as the chain's own check has it.
        DateTimeOffset now = TimeProvider.System.GetUtcNow();
        string? revocation = _revocations is null ? null : RevocationList.Check(_revocations, chain, now);
        trust = revocation is not null ? PeerTrust.Revoked : isTrusted ? PeerTrust.Verified : trust;
        return revocation;
    }

    private static SslStreamCertificateContext LoadIdentity(string certificatePath, string keyPath, string? password)
    {
        var file = new PemFile("the TLS certificate", certificatePath);
        X509Certificate2Collection chain = file.Certificates();
        X509Certificate2 own = WithKey(chain[0], new PemFile("the TLS key", keyPath), password, certificatePath);
        chain.RemoveAt(0);
        try
        {
            return SslStreamCertificateContext.Create(own, chain, offline: true);
        }
        catch (Exception error) when (error is CryptographicException or NotSupportedException)
        {
            throw file.Fault(error.Message, error);
        }
    }

    private static X509Certificate2 WithKey(
        X509Certificate2 certificate, PemFile key, string? password, string certificatePath)
    {
        bool isEncrypted = key.Text.Contains("BEGIN ENCRYPTED PRIVATE KEY");
        if ((isEncrypted && password is null) || key.Text.Contains("Proc-Type: 4,ENCRYPTED"))
        {
            throw key.Fault("it is encrypted; take its pass phrase off with `openssl pkey`");
        }

        if (!key.Text.Contains("PRIVATE KEY-----"))
        {
            throw key.Fault("it has no private key in PEM form");
        }

        try
        {
            X509Certificate2 joined = isEncrypted
                ? X509Certificate2.CreateFromEncryptedPem(certificate.ExportCertificatePem(), key.Text, password)
                : X509Certificate2.CreateFromPem(certificate.ExportCertificatePem(), key.Text);

            // Windows cannot use a key that exists only in memory.
            return OperatingSystem.IsWindows()
                ? X509CertificateLoader.LoadPkcs12(joined.Export(X509ContentType.Pkcs12), null)
                : joined;
        }
        catch (Exception error) when (error is CryptographicException or ArgumentException)
        {
            string other = isEncrypted ? ", or its pass phrase is wrong" : "";
            throw key.Fault($"it is not the RSA or EC key of the first certificate in {certificatePath}{other}", error);
        }
    }

    private X509ChainPolicy NewPolicy()
    {
        var policy = new X509ChainPolicy
        {
            DisableCertificateDownloads = true,
            RevocationMode = X509RevocationMode.NoCheck,
        };

        // A chain is built even for a peer that is not verified, and need not search the system's store then.
        if (_authorities is not null || !_files.VerifiesPeer || !_files.TrustsSystem)
        {
            policy.TrustMode = X509ChainTrustMode.CustomRootTrust;
            policy.CustomTrustStore.AddRange(_authorities ?? []);
        }

        return policy;
    }
}
