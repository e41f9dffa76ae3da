namespace Tandem.Modules.TextOps;

/// <summary>Tests and edits the body.</summary>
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

    /// <summary>Replaces the first match in the body. True if there was one.</summary>
    [Function("replace_body")]
    public static bool ReplaceFirst(Run run, [Literal] LinePattern pattern, [Literal] Text replacement)
    {
        if (run.Message.Body.IsEmpty || !pattern.TryFind(run.Message, run.Message.Body, out Extent match))
        {
            return false;
        }

        run.Edits.Replace(match, replacement.Span);
        return true;
    }
}
