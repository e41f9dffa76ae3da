using System.Net.Security;
using System.Security.Authentication;

namespace Tandem.Net;

/// <summary>What a TLS handshake has settled.</summary>
/// <param name="ServerName">The name that the client asked for (SNI).</param>
/// <param name="PeerCertificate">In DER form, as is <paramref name="OwnCertificate"/>.</param>
internal sealed record TlsFacts(
    SslProtocols Version,
    TlsCipherSuite Cipher,
    string? ServerName,
    byte[]? PeerCertificate,
    byte[]? OwnCertificate,
    PeerTrust Trust);

/// <summary>What became of the check of a peer's certificate.</summary>
internal enum PeerTrust
{
    /// <summary>It showed none, or one that leads to no trusted authority.</summary>
    Unknown,
    Verified,
    Revoked,
    Expired,
    SelfSigned,
}
