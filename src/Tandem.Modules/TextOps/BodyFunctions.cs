namespace Tandem.Modules.TextOps;

/// <summary>Tests the body, and sets that of the message or of the replies that the server makes.</summary>
[Module("textops")]
internal static class BodyFunctions
{
    /// <summary>True if Content-Length is above 0 and the body has that type, if one is given.</summary>
    [Function("has_body")]
    [Reads(MessagePartAttribute.Body + "/presence")]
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

    /// <summary>Replaces or adds the body, with its Content-Type and Content-Length. Neither may be empty.</summary>
    [Function("set_body")]
    [Edits(MessagePartAttribute.Body)]
    public static bool SetBody(Run run, Text text, Text type)
    {
        if (!Admits(run, text, type))
        {
            return false;
        }

        BodyEdits.Replace(run, text.Span, type);
        return true;
    }

    /// <summary>As <c>set_body</c>, with the body as pairs of hexadecimal digits. Spaces may part them.</summary>
    [Function("set_body_hex")]
    [Edits(MessagePartAttribute.Body)]
    public static bool SetBodyFromHex(Run run, Text digits, Text type) =>
        HexText.TryDecode(run, digits, out Text text) && SetBody(run, text, type);

    /// <summary>Gives a body, and its Content-Type, to every reply that the server makes to this request.</summary>
    [Function("set_reply_body", Routes.Request | Routes.Failure | Routes.Branch)]
    public static bool SetReplyBody(Run run, Text text, Text type)
    {
        if (!Admits(run, text, type))
        {
            return false;
        }

        Extent earlier = run.ReplyBody.IsEmpty ? default : FindTypeLine(run.ReplyHeaders.Written);
        Text line = run.Arena.NewText().Append("Content-Type: "u8).Append(type).Append("\r\n"u8).Finish();
        if (!HeaderFunctions.AppendToReply(run, line))
        {
            return false;
        }

        run.ReplyHeaders.Replace(earlier, default);
        run.ReplyBody = run.Arena.Copy(text);
        return true;
    }

    /// <summary>As <c>set_reply_body</c>, with the body in hexadecimal digits.</summary>
    [Function("set_reply_body_hex", Routes.Request | Routes.Failure | Routes.Branch)]
    public static bool SetReplyBodyFromHex(Run run, Text digits, Text type) =>
        HexText.TryDecode(run, digits, out Text text) && SetReplyBody(run, text, type);

    /// <summary>Whether a text and a type can make a body or a part of one. Logs a refusal.</summary>
    public static bool Admits(Run run, Text text, Text type)
    {
        if (text.IsEmpty || type.IsEmpty)
        {
            run.Error("neither a body nor its type can be empty");
            return false;
        }

        if (text.Length > Message.MaxLength)
        {
            run.Error($"a body cannot be longer than {Message.MaxLength} bytes");
            return false;
        }

        return HeaderGuard.Admits(run, type);
    }

    private static Extent FindTypeLine(ReadOnlySpan<byte> lines)
    {
        var scanner = new HeaderScanner(lines, 0);
        while (scanner.TryRead(out Header header))
        {
            if (header.Kind == HeaderKind.ContentType)
            {
                return header.Line;
            }
        }

        return default;
    }
}
