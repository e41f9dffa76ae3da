namespace Tandem.Modules.Sanity;

/// <summary>What a check found, as the reply that reports it. The reasons are Kamailio's where it has one.</summary>
/// <param name="Code">0 if the sender is not told.</param>
internal sealed record Flaw(int Code, Text Reason)
{
    public static readonly Flaw Version = new(505, "Version Not Supported (R-URI)");
    public static readonly Flaw RequestUri = new(400, "Bad Request URI");
    public static readonly Flaw MissingHeader = new(400, "Missing Required Header in Request");
    public static readonly Flaw RepeatedHeader = new(400, "Duplicate Header");
    public static readonly Flaw BadHeader = new(400, "Malformed Header");
    public static readonly Flaw BadRequestLine = new(400, "Malformed Request Line");
    public static readonly Flaw NoEmptyLine = new(400, "Missing End of Headers");
    public static readonly Flaw CSeqMethod = new(400, "CSeq method does not match request method");
    public static readonly Flaw CSeqNumber = new(400, "CSeq number is illegal");
    public static readonly Flaw ContentLength = new(400, "Content-Length mis-match");
    public static readonly Flaw EmptyExpires = new(400, "Bad Expires Header");
    public static readonly Flaw Expires = new(400, "Expires value is illegal");
    public static readonly Flaw EmptyProxyRequire = new(400, "Bad Proxy Require Header");
    public static readonly Flaw Extension = new(420, "Bad Proxy Require Extension");
    public static readonly Flaw From = new(400, "Invalid From Header");

    // The spelling is Kamailio's, which peers and tests may match.
    public static readonly Flaw To = new(400, "Ivalid To Header");
    public static readonly Flaw Contact = new(400, "Bad Contact Header");
    public static readonly Flaw ContactUri = new(400, "Bad Contact URI");
    public static readonly Flaw FromTags = new(400, "Many From Tag Params");
    public static readonly Flaw ToTags = new(400, "Many To Tag Params");
    public static readonly Flaw NotDigest = new(0, "Credentials of another scheme than Digest");
    public static readonly Flaw AuthHeader = new(400, "Bad Auth Header");
    public static readonly Flaw Credentials = new(400, "Bad Auth Credentials");
    public static readonly Flaw EmptyUsername = new(400, "Auth Empty User Name");
    public static readonly Flaw EmptyNonce = new(400, "Auth Empty Nonce");
    public static readonly Flaw EmptyResponse = new(400, "Auth Empty Response");
    public static readonly Flaw Via = new(400, "Invalid Via Header");

    /// <summary>For <c>sanity_reply()</c> when no check has failed.</summary>
    public static readonly Flaw Unknown = new(500, "Server Sanity Failure");

    private Flaw(int code, string reason)
        : this(code, Text.From(reason))
    {
    }

    /// <summary>The extension to name in an Unsupported header.</summary>
    public Text Unsupported { get; init; }
}
