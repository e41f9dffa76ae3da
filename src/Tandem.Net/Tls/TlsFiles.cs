using System.Security.Authentication;

namespace Tandem.Net;

/// <summary>Where TLS finds its PEM files, and what it asks of a peer.</summary>
internal sealed record TlsFiles
{
    /// <summary>Our certificate, and after it those that lead to its authority. A listener must have one.</summary>
    public string? Certificate { get; init; }

    /// <summary>Its RSA or EC key. With none, the key is in the certificate's file.</summary>
    public string? Key { get; init; }

    /// <summary>Opens a key in encrypted PKCS#8 form.</summary>
    public string? KeyPassword { get; init; }

    /// <summary>The authorities that are trusted.</summary>
    public string? Authorities { get; init; }

    /// <summary>Whether the system's authorities are trusted if no others are named.</summary>
    public bool TrustsSystem { get; init; } = true;

    /// <summary>A folder of further authorities, under the names that <c>openssl rehash</c> gives them.</summary>
    public string? AuthorityFolder { get; init; }

    /// <summary>One or more lists, among them a current one from the issuer of each peer.</summary>
    public string? RevocationList { get; init; }

    /// <summary>Whether a peer, server or client, must show a certificate from a trusted authority.</summary>
    public bool VerifiesPeer { get; init; }

    /// <summary>What a server lets a client get away with, if <see cref="VerifiesPeer"/>.</summary>
    public Leniency Leniency { get; init; }

    /// <summary>The most authorities between a peer's certificate and the trusted one.</summary>
    public int MaxDepth { get; init; } = 100;

    /// <summary>In OpenSSL's spelling. Null leaves the choice to the system.</summary>
    public string? Ciphers { get; init; }

    /// <summary>Whether a server's certificate must be for <see cref="ConnectionOptions.ServerName"/>.</summary>
    public bool ChecksHostName { get; init; }

    /// <summary>None leaves the choice to the system.</summary>
    public SslProtocols Versions { get; init; }
}

internal enum Leniency
{
    None,
    NoCertificate,

    /// <summary>Also one that is not trusted.</summary>
    AnyCertificate,
}
