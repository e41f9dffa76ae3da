namespace Tandem.Proxy;

/// <summary>Why a request was not forwarded. The numbers are Kamailio's, which scripts see as return codes.</summary>
internal enum ForwardError
{
    None = 0,
    Unspecified = -1,
    OutOfRoom = -2,

    /// <summary>The script dropped every branch.</summary>
    Dropped = -6,
    NoSocket = -7,
    BadVia = -8,
    Script = -10,
    TooManyBranches = -12,
    BadRequest = -400,
    Send = -477,
    BadAddress = -478,
    BadUri = -479,
    Cancelled = -487,
}

internal static class ForwardErrorReply
{
    /// <summary>The reply that stands for an error, in Kamailio's words.</summary>
    /// <param name="signature"><c>SL</c> or <c>TM</c>.</param>
    public static (int Code, Text Reason) ToReply(this ForwardError error, string signature)
    {
        (int code, string reason) = error switch
        {
            ForwardError.Send => (477, "Unfortunately error on sending to next hop occurred"),
            ForwardError.BadAddress => (478, "Unresolvable destination"),
            ForwardError.BadUri => (479, "Regretfully, we were not able to process the URI"),
            ForwardError.BadRequest => (400, "Bad Request"),
            ForwardError.Cancelled => (487, "Transaction canceled"),
            ForwardError.TooManyBranches => (500, "Forking capacity exceeded"),
            ForwardError.OutOfRoom => (503, "Service Unavailable"),
            _ => (500, "I'm terribly sorry, server error occurred"),
        };
        return (code, Text.From($"{reason} ({-(int)error}/{signature})"));
    }
}
