namespace Tandem.Proxy;

/// <summary>What the script or a module has decided about a message. A transaction keeps its request's.</summary>
[Flags]
internal enum MessageMarks
{
    None = 0,

    /// <summary>Replies go to the port that the request came from.</summary>
    ForceRport = 1,

    /// <summary>The server's Via asks for <c>rport</c>.</summary>
    LocalRport = 2,

    /// <summary>The Request-URI is a target that no branch has tried yet.</summary>
    UriIsNew = 4,

    /// <summary>No local reply is to be sent.</summary>
    NoReply = 8,

    /// <summary>A final reply was sent for this request.</summary>
    Answered = 16,

    /// <summary>The destination was taken from a Route header.</summary>
    RoutedByHeader = 32,

    /// <summary>These three switch on the core's <c>xavp_via_…</c> parameters.</summary>
    ViaParameters = 64,
    ViaFields = 128,
    ViaReplyParameters = 256,

    /// <summary>The server's Via has a <c>srvid</c> parameter.</summary>
    ViaServerId = 512,

    /// <summary>The message was made by the server, and did not arrive.</summary>
    Local = 1024,

    /// <summary><c>record_route()</c> or one of its kin was called.</summary>
    RecordRouted = 2048,

    /// <summary>The script began a multipart body, whose last delimiter is closed when the message leaves.</summary>
    OpenMultipart = 1 << 16,

    /// <summary>The request's credentials passed a check.</summary>
    Authenticated = 1 << 17,

    /// <summary><c>loose_route()</c> found the proxy's own entry.</summary>
    OwnRouteFound = 1 << 18,

    /// <summary>The host name in the top Via is that of the source, so it needs no <c>received</c>.</summary>
    ViaNamesSource = 1 << 19,

    /// <summary>These four say what may happen to a connection; UDP ignores them.</summary>
    ForwardNoConnect = 1 << 20,
    ForwardClose = 1 << 21,
    ReplyNoConnect = 1 << 22,
    ReplyClose = 1 << 23,

    /// <summary>The transport that a request above <c>udp_mtu</c> would rather take.</summary>
    MtuTcp = 1 << 24,
    MtuTls = 1 << 25,
    MtuSctp = 1 << 26,

    /// <summary>It stays with UDP, whatever <c>udp_mtu_try_proto</c> says.</summary>
    MtuUdp = 1 << 28,

    /// <summary>The message is the made-up request of a route that has none.</summary>
    Placeholder = 1 << 27,

    /// <summary>A target's connection is taken wherever it leads.</summary>
    ForceConnection = 1 << 30,
}
