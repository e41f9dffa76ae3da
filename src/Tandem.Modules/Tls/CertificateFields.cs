using System.Formats.Asn1;
using System.Globalization;
using System.Net;
using System.Numerics;
using System.Security.Cryptography.X509Certificates;
using System.Text;

namespace Tandem.Modules.Tls;

/// <summary>The parts of a certificate, under the names that selects and variables give them.</summary>
internal static class CertificateFields
{
    private const string CommonName = "2.5.4.3";

    // The tags of RFC 5280's GeneralName.
    private const int Email = 1;
    private const int Host = 2;
    private const int Uri = 6;
    private const int Address = 7;

    private static readonly (string Oid, string Short, string[] Names)[] NameParts =
    [
        (CommonName, "CN", ["cn", "name", "commonname"]),
        ("2.5.4.6", "C", ["c", "country", "countryname"]),
        ("2.5.4.7", "L", ["l", "locality", "localityname"]),
        ("2.5.4.8", "ST", ["st", "state", "stateorprovincename"]),
        ("2.5.4.10", "O", ["o", "organization", "organizationname"]),
        ("2.5.4.11", "OU", ["ou", "unit", "organizationalunitname"]),
        ("0.9.2342.19200300.100.1.1", "UID", ["uid", "uniqueidentifier"]),
        ("1.2.840.113549.1.9.1", "emailAddress", []),
    ];

    /// <summary>Null if there is no such part.</summary>
    /// <param name="path">In lower case and without underscores, as <c>subject</c>, <c>cn</c>.</param>
    public static Func<X509Certificate2, string?>? Find(string[] path) => path switch
    {
        [] => certificate => PartOf(certificate.SubjectName, CommonName),
        ["subject" or "subj", .. var rest] => OfName(rest, certificate => certificate.SubjectName),
        ["issuer", .. var rest] => OfName(rest, certificate => certificate.IssuerName),
        ["version"] => certificate => $"{certificate.Version - 1}",
        ["sn" or "serial" or "serialnumber"] => certificate =>
            $"{new BigInteger(certificate.SerialNumberBytes.Span, isBigEndian: true)}",
        ["notbefore"] => certificate => DateOf(certificate.NotBefore),
        ["notafter"] => certificate => DateOf(certificate.NotAfter),
        ["email" or "emailaddress"] => certificate => OtherName(certificate, Email),
        ["host" or "hostname" or "dns"] => certificate => OtherName(certificate, Host),
        ["uri" or "url" or "urn"] => certificate => OtherName(certificate, Uri),
        ["ip" or "ipaddress"] => certificate => OtherName(certificate, Address),
        ["raw", "cert"] or ["rawcert"] => certificate => $"{certificate.ExportCertificatePem()}\n",
        ["urlencoded", "cert"] or ["urlencodedcert"] => certificate =>
            System.Uri.EscapeDataString($"{certificate.ExportCertificatePem()}\n"),
        _ => null,
    };

    private static Func<X509Certificate2, string?>? OfName(
        string[] path, Func<X509Certificate2, X500DistinguishedName> name)
    {
        if (path is [] or ["line"])
        {
            return certificate => LineOf(name(certificate));
        }

        string? oid = Array.Find(NameParts, part => path is [var word] && part.Names.Contains(word)).Oid;
        return oid is null ? null : certificate => PartOf(name(certificate), oid);
    }

    private static IEnumerable<(string? Oid, string? Value)> PartsOf(X500DistinguishedName name) => name
        .EnumerateRelativeDistinguishedNames(reversed: false)
        .Where(part => !part.HasMultipleElements)
        .Select(part => (part.GetSingleElementType().Value, part.GetSingleElementValue()));

    private static string? PartOf(X500DistinguishedName name, string oid) =>
        PartsOf(name).FirstOrDefault(part => part.Oid == oid).Value;

    private static string LineOf(X500DistinguishedName name) => string.Concat(PartsOf(name).Select(part =>
        $"/{Array.Find(NameParts, known => known.Oid == part.Oid).Short ?? part.Oid}={part.Value}"));

    private static string DateOf(DateTime local)
    {
        DateTime time = local.ToUniversalTime();
        return string.Create(CultureInfo.InvariantCulture, $"{time:MMM} {time.Day,2} {time:HH:mm:ss yyyy} GMT");
    }

    private static string? OtherName(X509Certificate2 certificate, int tag)
    {
        if (certificate.Extensions["2.5.29.17"] is not { } extension)
        {
            return null;
        }

        var wanted = new Asn1Tag(TagClass.ContextSpecific, tag);
        for (AsnReader names = new AsnReader(extension.RawData, AsnEncodingRules.BER).ReadSequence(); names.HasData;)
        {
            if (names.PeekTag().HasSameClassAndValue(wanted))
            {
                byte[] value = names.ReadOctetString(wanted);
                return tag == Address && value.Length is 4 or 16
                    ? $"{new IPAddress(value)}"
                    : Encoding.Latin1.GetString(value);
            }

            names.ReadEncodedValue();
        }

        return null;
    }
}
