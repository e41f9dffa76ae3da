namespace Tandem.Modules.TextOps;

/// <summary>Gives a message another body, and the headers that describe it, in Kamailio's order.</summary>
internal static class BodyEdits
{
    /// <summary>Takes the place of all earlier edits of the body. The type must be safe for a header.</summary>
    /// <param name="isMime">Whether a new type comes with a Mime-Version.</param>
    public static void Replace(Run run, ReadOnlySpan<byte> content, Text type, bool isMime = false)
    {
        Message message = run.Message;
        EditList edits = run.Edits;
        edits.Retract(EditTags.BodyHeaders);
        Remove(run);
        edits.Insert(message.Length, content);

        TextBuilder lines = run.Arena.NewText();
        bool isNewType = !HasType(message, type);
        if (isNewType)
        {
            RemoveTypes(run);
            lines.Append("Content-Type: "u8).Append(type).Append("\r\n"u8);
        }

        if (message.IndexOf(HeaderKind.ContentLength) < 0)
        {
            lines.Append("Content-Length: "u8).AppendNumber(content.Length).Append("\r\n"u8);
        }

        if (isMime && isNewType && message.IndexOf("Mime-Version"u8) < 0)
        {
            lines.Append("Mime-Version: 1.0\r\n"u8);
        }

        edits.Insert(message.HeadersEnd, lines.Finish().Span, tag: EditTags.BodyHeaders);
    }

    /// <summary>Removes the body with all earlier edits of it.</summary>
    public static void Remove(Run run)
    {
        // A removal wins over every edit inside it, but not over an insert at one of its ends.
        run.Edits.RetractWithin(run.Message.Body);
        run.Edits.Remove(run.Message.Body, EditTags.RemovedBody);
    }

    private static bool HasType(Message message, Text type)
    {
        int index = message.IndexOf(HeaderKind.ContentType);
        return index >= 0
            && message.IndexOf(HeaderKind.ContentType, index) < 0
            && message[message.Headers[index].PaddedValue(message.Bytes)].SequenceEqual(type.Span);
    }

    private static void RemoveTypes(Run run)
    {
        foreach (ref readonly Header header in run.Message.Headers)
        {
            if (header.Kind == HeaderKind.ContentType)
            {
                run.Edits.Remove(header.Line, EditTags.BodyHeaders);
            }
        }
    }
}
