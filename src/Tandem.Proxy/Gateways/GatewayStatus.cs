namespace Tandem.Proxy.Gateways;

/// <summary>From the worst to the best.</summary>
internal enum GatewayState
{
    Down,

    /// <summary>It has failed, but not yet often enough to be left out.</summary>
    Failing,

    /// <summary>It was taken out of use on purpose.</summary>
    Disabled,
    Up,
}

/// <summary>A gateway of any module, as the console and the metrics show it.</summary>
/// <param name="Set">What the module groups by: a set, an instance or a class.</param>
internal sealed record GatewayStatus(string Module, string Set, string Uri, GatewayState State)
{
    public string Uri { get; } = WithoutPassword(Uri);

    public string Name { get; init; } = "";

    /// <summary>The recent round trip of its probes, if it is measured.</summary>
    public TimeSpan? Latency { get; init; }

    public bool IsUsable => State is GatewayState.Up or GatewayState.Failing;

    public static GatewayState StateOf(Health health) => health switch
    {
        { IsUp: false } => GatewayState.Down,
        { Streak: > 0 } => GatewayState.Failing,
        _ => GatewayState.Up,
    };

    private static string WithoutPassword(string uri)
    {
        int at = uri.IndexOf('@');
        int user = uri.IndexOf(':') + 1;
        int colon = at > user ? uri.IndexOf(':', user, at - user) : -1;
        return colon < 0 ? uri : uri[..colon] + uri[at..];
    }
}
