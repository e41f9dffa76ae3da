namespace Tandem.Modules.PvHeaders;

/// <summary>The status line of a reply. In a request both are null.</summary>
[Module("pv_headers")]
internal static class StatusVariables
{
    /// <summary>
    /// The status code. Assigning changes it at once, but cannot move a reply into or out of the 1xx or 2xx class.
    /// </summary>
    [Variable("x_rs")]
    public static Value Status(Run run) => run.Message.IsRequest ? Value.Null : run.Message.StatusCode;

    [Setter("x_rs")]
    public static bool SetStatus(Run run, Value value)
    {
        if (run.Message.IsRequest || !value.TryGetNumber(out long code) || code is < 100 or > 699)
        {
            run.Error(run.Message.IsRequest ? "a request has no status" : $"`{value}` is not a status from 100 to 699");
            return false;
        }

        int old = run.Message.StatusCode;
        if (Math.Min(old, code) < 300 && old / 100 != code / 100)
        {
            run.Error($"a reply cannot change from {old} to {code}, into or out of the 1xx or 2xx class");
            return false;
        }

        run.Message.ChangeStatusCode((int)code);
        return true;
    }

    /// <summary>The reason phrase. What is assigned reaches the reply when the headers are applied.</summary>
    [Variable("x_rr")]
    public static Value Reason(Run run) =>
        run.Message.IsRequest ? Value.Null : Stages.Of(run).Reason ?? run.TextOf(run.Message.Reason);

    [Setter("x_rr")]
    public static bool SetReason(Run run, Value value)
    {
        Text reason = value.ToText(run.Arena);
        if (run.Message.IsRequest || value.IsNull || reason.Span.ContainsAny((byte)'\r', (byte)'\n'))
        {
            run.Error(run.Message.IsRequest ? "a request has no reason" : "a reason cannot be null or hold a line end");
            return false;
        }

        Stages.Of(run).Reason = reason.Keep();
        return true;
    }

    internal static void WriteReason(Run run, Text reason)
    {
        // A reply without a reason may lack the space before it too.
        Text spaced = run.Arena.NewText().Append(' ').Append(reason).Finish();
        Extent range = Extent.Between(run.Message.StatusText.End, run.Message.Reason.End);
        run.Edits.Replace(range, spaced.Span, EditTags.CollectedReason);
    }
}
