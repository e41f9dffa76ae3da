namespace Tandem.Net;

/// <summary>Options of the system's TCP. Null leaves one as the system has it.</summary>
internal sealed record TcpTuning
{
    public int? Backlog { get; init; }

    public bool KeepsAlive { get; init; }

    public int? KeepAliveIdleSeconds { get; init; }

    public int? KeepAliveIntervalSeconds { get; init; }

    public int? KeepAliveCount { get; init; }

    /// <summary>This and the next two are Linux's alone.</summary>
    public int? DeferAcceptSeconds { get; init; }

    public int? SynRetransmissions { get; init; }

    public int? OrphanSeconds { get; init; }

    public bool ClosesWithReset { get; init; }
}
