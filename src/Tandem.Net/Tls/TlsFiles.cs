using System.Security.Authentication;

namespace Tandem.Net;

/// <summary>Where TLS finds its PEM files, and what it asks of a peer.</summary>
internal sealed record TlsFiles
{
    /// <summary>Our certificate, and after it those that lead to its authority. A listener must have one.</summary>
    public string? Certificate { get; init; }

    /// <summary>Its RSA or EC key, not encrypted. With none, the key is in the certificate's file.</summary>
    public string? Key { get; init; }

    /// <summary>The authorities that are trusted. With none, the system's are.</summary>
    public string? Authorities { get; init; }

    /// <summary>One or more lists, among them a current one from the issuer of each peer.</summary>
    public string? RevocationList { get; init; }

    /// <summary>Whether a peer, server or client, must show a certificate from a trusted authority.</summary>
    public bool VerifiesPeer { get; init; }

    /// <summary>Whether a server's certificate must be for <see cref="ConnectionOptions.ServerName"/>.</summary>
    public bool ChecksHostName { get; init; }

    /// <summary>None leaves the choice to the system.</summary>
    public SslProtocols Versions { get; init; }
}
