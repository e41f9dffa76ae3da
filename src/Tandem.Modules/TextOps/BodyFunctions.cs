namespace Tandem.Modules.TextOps;

/// <summary>Tests the body.</summary>
[Module("textops")]
internal static class BodyFunctions
{
    /// <summary>True if Content-Length is above 0 and the body has that type, if one is given.</summary>
    [Function("has_body")]
    public static bool HasBody(Run run, MediaType type = default)
    {
        Message message = run.Message;
        if (!message.TryGetContentLength(out int length) || length == 0)
        {
            return false;
        }

        // Kamailio takes a body of no stated type for SDP.
        Extent stated = message.ValueOf(HeaderKind.ContentType);
        return type.Matches(stated.IsPresent ? message[stated] : "application/sdp"u8);
    }
}
