namespace Tandem.Proxy;

/// <summary>Why a route runs. The values are those of Kamailio's route types.</summary>
internal enum RouteKind
{
    Request = 1,
    Failure = 2,

    /// <summary>A transaction's <c>onreply_route</c>.</summary>
    OnReply = 4,
    Branch = 8,
    OnSend = 16,

    /// <summary><c>event_route[tm:local-request]</c>.</summary>
    Local = 64,

    /// <summary>The core's <c>reply_route</c>.</summary>
    CoreReply = 128,
    BranchFailure = 256,
    Event = 512,
}
