using System.Formats.Asn1;
using System.Numerics;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Tandem.Net;

/// <summary>A CRL (RFC 5280 5.1). The base library checks only those that it has downloaded itself.</summary>
internal sealed class RevocationList
{
    private readonly HashSet<BigInteger> _serials = [];
    private readonly string _issuer;
    private readonly DateTimeOffset? _nextUpdate;
    private readonly HashAlgorithmName _hashName;
    private readonly byte[] _hash;
    private readonly byte[] _signature;

    private RevocationList(PemFile file, byte[] encoded)
    {
        AsnReader list = new AsnReader(encoded, AsnEncodingRules.DER).ReadSequence();
        ReadOnlyMemory<byte> signed = list.PeekEncodedValue();
        AsnReader fields = list.ReadSequence();
        string algorithm = list.ReadSequence().ReadObjectIdentifier();
        _hashName = HashOf(algorithm)
            ?? throw file.Fault($"it is signed with {algorithm}; only RSA PKCS #1 and ECDSA with SHA-2 are read");
        _hash = CryptographicOperations.HashData(_hashName, signed.Span);
        _signature = list.ReadBitString(out _);

        if (IsNext(fields, Asn1Tag.Integer))
        {
            fields.ReadInteger();
        }

        fields.ReadSequence();
        _issuer = new X500DistinguishedName(fields.ReadEncodedValue().Span).Name;
        ReadTime(fields);
        _nextUpdate = ReadTime(fields);
        AsnReader? entries = IsNext(fields, Asn1Tag.Sequence) ? fields.ReadSequence() : null;
        while (entries is { HasData: true })
        {
            _serials.Add(entries.ReadSequence().ReadInteger());
        }
    }

    /// <exception cref="NetworkException">The file holds no list, or one that cannot be read.</exception>
    public static List<RevocationList> Load(PemFile file)
    {
        try
        {
            return [.. file.Blocks("X509 CRL").Select(block => new RevocationList(file, block))];
        }
        catch (Exception error) when (error is AsnContentException or CryptographicException)
        {
            throw file.Fault("a list in it is damaged", error);
        }
    }

    /// <summary>Why a trusted chain is refused, or null. The peer's issuer must have a list; the others may.</summary>
    public static string? Check(List<RevocationList> lists, X509Chain chain, DateTimeOffset now)
    {
        X509ChainElementCollection elements = chain.ChainElements;
        for (int index = 0; index < Math.Max(1, elements.Count - 1); index++)
        {
            X509Certificate2 certificate = elements[index].Certificate;
            X509Certificate2 issuer = elements[Math.Min(index + 1, elements.Count - 1)].Certificate;
            List<RevocationList> own = lists.FindAll(list => list.IsFrom(issuer));
            var serial = new BigInteger(certificate.SerialNumberBytes.Span, isBigEndian: true);
            if (own.Exists(list => list._serials.Contains(serial)))
            {
                return $"the certificate of {certificate.Subject} is revoked";
            }

            if (own.Count == 0 && index == 0)
            {
                return $"no revocation list is signed by {issuer.Subject}";
            }

            if (own.Count > 0 && own.TrueForAll(list => list._nextUpdate < now))
            {
                return $"the revocation list of {issuer.Subject} is out of date";
            }
        }

        return null;
    }

    private static HashAlgorithmName? HashOf(string algorithm) => algorithm switch
    {
        "1.2.840.113549.1.1.11" or "1.2.840.10045.4.3.2" => HashAlgorithmName.SHA256,
        "1.2.840.113549.1.1.12" or "1.2.840.10045.4.3.3" => HashAlgorithmName.SHA384,
        "1.2.840.113549.1.1.13" or "1.2.840.10045.4.3.4" => HashAlgorithmName.SHA512,
        _ => null,
    };

    private static bool IsNext(AsnReader reader, Asn1Tag tag) =>
        reader.HasData && reader.PeekTag().HasSameClassAndValue(tag);

    private static DateTimeOffset? ReadTime(AsnReader reader)
    {
        if (IsNext(reader, Asn1Tag.UtcTime))
        {
            return reader.ReadUtcTime();
        }

        return IsNext(reader, Asn1Tag.GeneralizedTime) ? reader.ReadGeneralizedTime() : null;
    }

    private bool IsFrom(X509Certificate2 issuer)
    {
        if (issuer.SubjectName.Name != _issuer)
        {
            return false;
        }

        using RSA? rsa = issuer.GetRSAPublicKey();
        using ECDsa? curve = issuer.GetECDsaPublicKey();
        return rsa?.VerifyHash(_hash, _signature, _hashName, RSASignaturePadding.Pkcs1)
            ?? curve?.VerifyHash(_hash, _signature, DSASignatureFormat.Rfc3279DerSequence)
            ?? false;
    }
}
