namespace Tandem.Modules.TextOps;

/// <summary>Adds, finds and removes whole headers.</summary>
[Module("textops")]
internal static class HeaderFunctions
{
    /// <summary>Adds lines after the last header, or after the first one that has a given name.</summary>
    [Function("append_hf")]
    public static bool Append(Run run, [PercentFormat] Text lines, HeaderArgument? after = null)
    {
        if (!HeaderGuard.Admits(run, lines))
        {
            return false;
        }

        Message message = run.Message;
        int index = after?.IndexIn(message) ?? -1;
        run.Edits.Insert(index < 0 ? message.HeadersEnd : message.Headers[index].Line.End, lines.Span);
        return true;
    }

    /// <summary>Adds lines above the first header, or above the first one that has a given name.</summary>
    [Function("insert_hf")]
    public static bool Insert(Run run, [PercentFormat] Text lines, HeaderArgument? before = null)
    {
        if (!HeaderGuard.Admits(run, lines))
        {
            return false;
        }

        int index = Math.Max(before?.IndexIn(run.Message) ?? 0, 0);
        run.Edits.Insert(run.Message.Headers[index].Line.Start, lines.Span);
        return true;
    }

    /// <summary>Adds lines to every reply that the server itself makes to this request.</summary>
    [Function("append_to_reply")]
    public static bool AppendToReply(Run run, [PercentFormat] Text lines)
    {
        if (run.ReplyHeaders.Length + lines.Length > Message.MaxLength)
        {
            run.Error($"the headers of a reply cannot be longer than {Message.MaxLength} bytes");
            return false;
        }

        if (!HeaderGuard.Admits(run, lines))
        {
            return false;
        }

        run.ReplyHeaders.Write(lines.Span);
        return true;
    }

    /// <summary>True if the message came with a header of that name.</summary>
    [Function("is_present_hf")]
    public static bool IsPresent(Run run, HeaderArgument name) => name.IndexIn(run.Message) >= 0;

    /// <summary>Removes every header of that name. True if there was one.</summary>
    [Function("remove_hf")]
    public static bool Remove(Run run, HeaderArgument name)
    {
        Message message = run.Message;
        int first = name.IndexIn(message);
        for (int index = first; index >= 0; index = name.IndexIn(message, index))
        {
            run.Edits.Remove(message.Headers[index].Line);
        }

        return first >= 0;
    }

    /// <summary>Removes every header whose name, as it is written, matches. True if there was one.</summary>
    [Function("remove_hf_re")]
    public static bool RemoveMatching(Run run, [Literal] LinePattern name)
    {
        bool isFound = false;
        foreach (ref readonly Header header in run.Message.Headers)
        {
            if (name.Pattern.IsMatch(run.Message[header.Name]))
            {
                run.Edits.Remove(header.Line);
                isFound = true;
            }
        }

        return isFound;
    }
}
