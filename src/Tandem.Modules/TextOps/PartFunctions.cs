using Tandem.Script.Variables;

namespace Tandem.Modules.TextOps;

/// <summary>Reads, keeps or removes a part of the received body, which it finds by its Content-Type.</summary>
[Module("textops")]
internal static class PartFunctions
{
    /// <summary>
    /// Stores the content of the first part whose Content-Type has that value, parameters included. A body that is
    /// not multipart counts as one part.
    /// </summary>
    [Function("get_body_part")]
    public static bool GetContent(Run run, Text type, WritableVariable result) =>
        TryFindAny(run.Message, type, out BodyPart part) && result.Set(run, run.TextOf(part.Content));

    /// <summary>As <c>get_body_part</c>, with the part's headers and the boundary line that follows it.</summary>
    [Function("get_body_part_raw")]
    public static bool GetRaw(Run run, Text type, WritableVariable result) =>
        TryFindAny(run.Message, type, out BodyPart part) && result.Set(run, run.TextOf(part.Raw));

    /// <summary>Removes the first part whose Content-Type has that value. True if there is one.</summary>
    [Function("remove_body_part")]
    public static bool Remove(Run run, Text type)
    {
        if (!TryFind(run.Message, type, out Multipart multipart, out BodyPart part))
        {
            return false;
        }

        run.Edits.Remove(part.Whole);
        TidyFrame(run, multipart);
        if (part.Whole.End == multipart.Last.Start && !multipart.Last.IsEmpty)
        {
            // As in Kamailio, the epilogue goes with the last part.
            run.Edits.Remove(multipart.Epilogue);
        }

        return true;
    }

    /// <summary>
    /// Cuts a <c>multipart/mixed</c> body down to the content of the first part whose Content-Type has that value.
    /// True if there is one. The message's own Content-Type is left for the script to replace.
    /// </summary>
    [Function("filter_body")]
    public static bool Filter(Run run, [Literal] Text type)
    {
        Message message = run.Message;
        if (!Multipart.TryFindMixed(message, out Multipart multipart)
            || !multipart.TryFindPart(message.Bytes, type.Span, out BodyPart part))
        {
            return false;
        }

        run.Edits.Remove(Extent.Between(message.Body.Start, part.Content.Start));
        run.Edits.Remove(Extent.Between(part.Content.End, message.Body.End));
        return true;
    }

    /// <summary>As Kamailio does when the parts change, drops the preamble and completes the last delimiter.</summary>
    public static void TidyFrame(Run run, in Multipart multipart)
    {
        if (run.Edits.Contains(EditTags.MultipartFrame))
        {
            return;
        }

        run.Edits.Remove(multipart.Preamble, EditTags.MultipartFrame);
        if (multipart.IsOpen(run.Message.Bytes))
        {
            run.Edits.Insert(multipart.ClosingOffset, "--"u8, tag: EditTags.MultipartFrame);
        }

        if (run.Message[multipart.Last] is [.., not (byte)'\n'])
        {
            run.Edits.Insert(multipart.Last.End, "\r\n"u8, tag: EditTags.MultipartFrame);
        }
    }

    private static bool TryFind(Message message, Text type, out Multipart multipart, out BodyPart part)
    {
        part = default;
        return Multipart.TryFind(message, out multipart) && multipart.TryFindPart(message.Bytes, type.Span, out part);
    }

    private static bool TryFindAny(Message message, Text type, out BodyPart part)
    {
        Extent stated = message.ValueOf(HeaderKind.ContentType);
        if (!message.Body.IsEmpty && stated.IsPresent && AsciiText.EqualsIgnoreCase(message[stated], type.Span))
        {
            part = new BodyPart(message.Body, stated, message.Body, message.Body);
            return true;
        }

        return TryFind(message, type, out _, out part);
    }
}
