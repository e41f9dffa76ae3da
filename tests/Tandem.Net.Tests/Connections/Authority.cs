using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text;

namespace Tandem.Net.Tests;

/// <summary>A certificate with its key, which can issue others and revoke them.</summary>
internal sealed class Authority
{
    private static readonly DateTimeOffset Past = new(2020, 1, 1, 0, 0, 0, TimeSpan.Zero);
    private static readonly DateTimeOffset Future = new(2120, 1, 1, 0, 0, 0, TimeSpan.Zero);

    private readonly X509SignatureGenerator _signer;
    private readonly X509Certificate2 _certificate;

    public Authority(
        string name, Authority issuer = null, bool isRsa = false, bool hasExpired = false, string uri = null)
    {
        AsymmetricAlgorithm key = isRsa ? RSA.Create(2048) : ECDsa.Create(ECCurve.NamedCurves.nistP256);
        _signer = key is RSA rsa
            ? X509SignatureGenerator.CreateForRSA(rsa, RSASignaturePadding.Pkcs1)
            : X509SignatureGenerator.CreateForECDsa((ECDsa)key);
        var subject = new X500DistinguishedName($"CN={name}");
        var request = new CertificateRequest(subject, _signer.PublicKey, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddDnsName(name);
        request.CertificateExtensions.Add(names.Build());
        request.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority());
        if (uri is not null)
        {
            request.CertificateExtensions.Add(new X509AuthorityInformationAccessExtension([uri], [uri]));
            request.CertificateExtensions.Add(
                CertificateRevocationListBuilder.BuildCrlDistributionPointExtension([uri]));
        }

        byte[] serial = [0x80, .. Encoding.UTF8.GetBytes(name)];
        _certificate = request.Create(
            issuer?._certificate.SubjectName ?? subject,
            (issuer ?? this)._signer,
            Past,
            hasExpired ? Past.AddDays(1) : Future,
            serial);
        Key = key.ExportPkcs8PrivateKeyPem() + "\n";
    }

    public string Certificate => _certificate.ExportCertificatePem() + "\n";

    public string Key { get; }

    public bool Is(X509Certificate other) => other.GetCertHashString() == _certificate.Thumbprint;

    public string Revoke(Authority[] revoked, bool isStale = false)
    {
        var list = new CertificateRevocationListBuilder();
        Array.ForEach(revoked, each => list.AddEntry(each._certificate, Past));
        byte[] encoded = list.Build(
            _certificate.SubjectName,
            _signer,
            1,
            isStale ? Past.AddDays(1) : Future,
            HashAlgorithmName.SHA256,
            X509AuthorityKeyIdentifierExtension.CreateFromCertificate(_certificate, false, true),
            Past);
        return PemEncoding.WriteString("X509 CRL", encoded) + "\n";
    }
}
