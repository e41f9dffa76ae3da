namespace Tandem.Modules.TextOps;

/// <summary>Makes a multipart body, and adds parts to one.</summary>
[Module("textops")]
internal static class MultipartFunctions
{
    private static readonly Text DefaultBoundary = Text.From("unique-boundary-1");
    private static readonly Text DefaultType = Text.From("text/plain");

    /// <summary>
    /// Makes the received body the first part of a <c>multipart/mixed</c> one, unless it is that already. The boundary
    /// is <c>unique-boundary-1</c> by default. Call <c>msg_apply_changes()</c> before adding parts.
    /// </summary>
    [Function("set_body_multipart")]
    public static bool Convert(Run run, Text boundary = default)
    {
        Message message = run.Message;
        if (Multipart.TryFindMixed(message, out _))
        {
            return true;
        }

        Text type = run.TextOf(message.ValueOf(HeaderKind.ContentType));
        return !message.Body.IsEmpty && Begin(run, run.TextOf(message.Body), type, boundary);
    }

    /// <summary>Replaces the body with a <c>multipart/mixed</c> one whose first part is the text.</summary>
    [Function("set_body_multipart")]
    public static bool Set(Run run, Text text, Text type, Text boundary = default) =>
        text.IsEmpty ? Convert(run, boundary) : Begin(run, text, type, boundary);

    /// <summary>
    /// Adds a part at the end of a <c>multipart/mixed</c> body. Further headers of the part may follow the type, each
    /// after a <c>\r\n</c>.
    /// </summary>
    [Function("append_body_part")]
    public static bool Append(Run run, Text text, Text type, Text disposition = default)
    {
        Message message = run.Message;
        if (!Multipart.TryFindMixed(message, out Multipart multipart) || run.Edits.IsRemoved(message.Body))
        {
            run.Error("the body is not multipart/mixed; after set_body_multipart(), call msg_apply_changes()");
            return false;
        }

        if (multipart.Last.IsEmpty)
        {
            run.Error("the multipart body lacks its last delimiter");
            return false;
        }

        Text boundary = run.TextOf(multipart.Boundary);
        if (!AdmitsPart(run, text, type, boundary) || !HeaderGuard.Admits(run, disposition))
        {
            return false;
        }

        run.Edits.Insert(multipart.Last.Start, NewPart(run, text, type, disposition, boundary).Finish().Span);
        PartFunctions.TidyFrame(run, multipart);
        return true;
    }

    /// <summary>As <c>append_body_part</c>, with the content in hexadecimal digits.</summary>
    [Function("append_body_part_hex")]
    public static bool AppendFromHex(Run run, Text digits, Text type, Text disposition = default) =>
        HexText.TryDecode(run, digits, out Text text) && Append(run, text, type, disposition);

    private static bool Begin(Run run, Text text, Text type, Text boundary)
    {
        type = type.IsEmpty ? DefaultType : type;
        boundary = boundary.IsEmpty ? DefaultBoundary : boundary;
        if (!Multipart.IsBoundary(boundary.Span))
        {
            run.Error($"a boundary is up to {Multipart.MaxBoundaryLength} printable characters, but no \" or \\");
            return false;
        }

        if (!AdmitsPart(run, text, type, boundary))
        {
            return false;
        }

        // As in Kamailio, the script sees the last delimiter open until a part is added.
        TextBuilder body = NewPart(run, text, type, disposition: default, boundary);
        body.Append("--"u8).Append(boundary).Append("\r\n"u8);
        TextBuilder bodyType = run.Arena.NewText().Append("multipart/mixed;boundary=\""u8).Append(boundary).Append('"');
        BodyEdits.Replace(run, body.Finish().Span, bodyType.Finish(), isMime: true);
        run.Marks |= MessageMarks.OpenMultipart;
        return true;
    }

    private static bool AdmitsPart(Run run, Text text, Text type, Text boundary)
    {
        if (text.Origin != Origin.Script && Multipart.HoldsDelimiter(text.Span, boundary.Span))
        {
            run.Error($"text from outside holds the boundary `{boundary}`, and would start a part of its own");
            return false;
        }

        return BodyFunctions.Admits(run, text, type);
    }

    private static TextBuilder NewPart(Run run, Text text, Text type, Text disposition, Text boundary)
    {
        TextBuilder part = run.Arena.NewText();
        part.Append("--"u8).Append(boundary).Append("\r\nContent-Type: "u8).Append(type);
        if (!disposition.IsEmpty)
        {
            part.Append("\r\nContent-Disposition: "u8).Append(disposition);
        }

        return part.Append("\r\n\r\n"u8).Append(text).Append("\r\n"u8);
    }
}
