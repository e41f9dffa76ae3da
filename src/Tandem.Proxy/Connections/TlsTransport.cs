using Tandem.Script.Runtime;

namespace Tandem.Proxy;

/// <summary>What the <c>tls</c> module gives the core. Without it no TLS socket is served.</summary>
/// <param name="Choose">Reads what the script has set for the next connection.</param>
/// <param name="ConnectingRoute">Runs before a connection is opened for a message, and may drop that.</param>
/// <param name="SilenceLimit">How long an accepted connection may go without a first message.</param>
internal sealed record TlsTransport(
    TlsProfiles Servers,
    TlsProfiles Clients,
    Func<Run, TlsChoice?> Choose,
    Route? ConnectingRoute,
    TimeSpan? SilenceLimit);
