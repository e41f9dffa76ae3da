namespace Tandem.Sdk;

/// <summary>The kinds of routing block in which a function may be written. Any may be in a sub-route.</summary>
[Flags]
public enum Routes
{
    /// <summary><c>request_route</c>.</summary>
    Request = 1,

    /// <summary><c>failure_route</c>.</summary>
    Failure = 2,

    /// <summary><c>reply_route</c> and <c>onreply_route</c>.</summary>
    Reply = 4,

    /// <summary><c>branch_route</c>.</summary>
    Branch = 8,

    /// <summary><c>onsend_route</c>.</summary>
    OnSend = 16,

    /// <summary>All of them.</summary>
    Any = Request | Failure | Reply | Branch | OnSend,
}
