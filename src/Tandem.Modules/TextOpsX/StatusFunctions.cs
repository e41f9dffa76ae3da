namespace Tandem.Modules.TextOpsX;

/// <summary>Changes the status line of a reply that passes through.</summary>
[Module("textopsx")]
internal static class StatusFunctions
{
    /// <summary>
    /// Gives the reply another code and reason. A 1xx or 2xx keeps its class, and no other reply can join those.
    /// </summary>
    [Function("change_reply_status", Routes.Reply)]
    public static bool Change(Run run, int code, Text reason)
    {
        if (reason.IsEmpty || reason.Span.ContainsAny((byte)'\r', (byte)'\n'))
        {
            run.Error("a reason cannot be empty or hold a line end");
            return false;
        }

        if (!ChangeCode(run, code))
        {
            return false;
        }

        WriteReason(run, reason);
        return true;
    }

    /// <summary>As <c>change_reply_status</c>, but keeps the reason.</summary>
    [Function("change_reply_status_code", Routes.Reply)]
    public static bool ChangeCode(Run run, int code)
    {
        if (ObjectionTo(run.Message, code) is { } objection)
        {
            run.Error(objection);
            return false;
        }

        // In place, as in Kamailio: the script and the transaction go on with the new code.
        run.Message.ChangeStatusCode(code);
        return true;
    }

    /// <summary>Replaces the reason phrase, and any earlier change to it.</summary>
    internal static void WriteReason(Run run, Text reason)
    {
        // The space is written too, since a reply without a reason may lack it.
        Message reply = run.Message;
        run.Edits.Retract(EditTags.StatusReason);
        run.Edits.Replace(Extent.Between(reply.StatusText.End, reply.FirstLine.End), " "u8, EditTags.StatusReason);
        run.Edits.Extend(reason.Span);
    }

    private static string? ObjectionTo(Message reply, int code)
    {
        if (reply.IsRequest)
        {
            return "this is not a reply";
        }

        if (code is < 100 or > 699)
        {
            return $"{code} is not a status code from 100 to 699";
        }

        bool changesOutcome = Math.Min(code, reply.StatusCode) < 300 && code / 100 != reply.StatusCode / 100;
        return changesOutcome ? $"{reply.StatusCode} cannot become {code}: no reply enters or leaves 1xx or 2xx" : null;
    }
}
