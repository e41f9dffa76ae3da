namespace Tandem.Net;

/// <summary>What a connection may wait for only so long.</summary>
internal enum TimeLimit
{
    Opening,
    Sending,
    Message,
    Idle,

    /// <summary>For the first message or keep-alive of one that was accepted.</summary>
    FirstFrame,

    /// <summary>For the queue of one that is closed.</summary>
    Draining,

    /// <summary>For the peer's FIN after ours. To close with input unread would send a reset.</summary>
    Lingering,
}
