using Tandem.Net;

namespace Tandem.Testing.Replay;

/// <summary>What a replay is told besides the config and the capture.</summary>
internal sealed record ReplayOptions
{
    /// <summary>The captured server's addresses, for a config that does not name them. With none they are sought.</summary>
    public IReadOnlyList<IpAddress> ServerAddresses { get; init; } = [];

    /// <summary>Names that the capture need not answer.</summary>
    public IReadOnlyList<(string Name, IpAddress Address)> Hosts { get; init; } = [];

    public IReadOnlyList<string> IgnoredHeaders { get; init; } = [];

    /// <summary>By how much the two servers' timers may differ.</summary>
    public TimeSpan Tolerance { get; init; } = TimeSpan.FromSeconds(1);

    /// <summary>Is called now and then with the packets read so far. It may throw to end the replay.</summary>
    public Action<long>? OnProgress { get; init; }
}

/// <summary>A capture holds nothing that could be compared.</summary>
internal sealed class ReplayException(string message, string help) : Exception(message)
{
    public string Help => help;
}
