namespace Tandem.Proxy;

/// <summary>How the script wants a TLS connection opened.</summary>
/// <param name="ServerName">The name to ask for (SNI).</param>
/// <param name="ServerId">Names a client's profile.</param>
internal sealed record TlsChoice(string? ServerName, string? ServerId)
{
    public static TlsChoice None { get; } = new(null, null);
}

/// <summary>Which names a profile's <c>server_name</c> stands for.</summary>
internal enum NameMode
{
    Exact = 0,
    WithSubdomains = 1,
    OnlySubdomains = 2,
}

/// <summary>The certificates and checks for some of the connections: one section of a <c>tls.cfg</c>.</summary>
/// <param name="Address">Null for any. Port 0 is any port.</param>
internal sealed record TlsProfile(TlsSettings Settings, Endpoint? Address)
{
    public string? ServerName { get; init; }

    public NameMode NameMode { get; init; }

    public string? ServerId { get; init; }

    public bool IsAt(Endpoint place) =>
        Address is { } own && own.Address == place.Address && (own.Port == 0 || own.Port == place.Port);

    public bool HasName(string name) =>
        ServerName is not null
        && ((NameMode != NameMode.OnlySubdomains && name.Equals(ServerName, StringComparison.OrdinalIgnoreCase))
            || (NameMode != NameMode.Exact && name.EndsWith($".{ServerName}", StringComparison.OrdinalIgnoreCase)));
}

/// <summary>The profiles of one role, server or client. A reload makes a new set.</summary>
internal sealed record TlsProfiles(TlsProfile Default, IReadOnlyList<TlsProfile> Others)
{
    /// <summary>As in Kamailio, a profile of an address and a name also serves those who ask for no name.</summary>
    /// <param name="place">Our own address as a server, and the peer's as a client.</param>
    public TlsProfile Choose(Endpoint place, string? name = null, string? id = null) =>
        Others.FirstOrDefault(profile => id is not null && id.Equals(profile.ServerId, StringComparison.OrdinalIgnoreCase))
        ?? (name is null ? null : FindByName(place, name))
        ?? Others.FirstOrDefault(profile => profile.IsAt(place) && profile.ServerName is null)
        ?? Others.FirstOrDefault(profile => profile.IsAt(place) && name is null)
        ?? Default;

    private TlsProfile? FindByName(Endpoint place, string name) =>
        Others.FirstOrDefault(profile => profile.IsAt(place) && profile.HasName(name))
        ?? Others.FirstOrDefault(profile => profile.Address is null && profile.HasName(name));
}
