using Tandem.Modules.TextOpsX;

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
    public static bool SetStatus(Run run, Value assigned)
    {
        if (!AssignedValue.TryRead(run, assigned, out Value value)
            || !value.TryGetNumber(out long code)
            || code is < 0 or > int.MaxValue)
        {
            run.Error($"`{assigned}` is not a status code");
            return false;
        }

        return StatusFunctions.ChangeCode(run, (int)code);
    }

    /// <summary>The reason phrase. What is assigned reaches the reply when the headers are applied.</summary>
    [Variable("x_rr")]
    public static Value Reason(Run run) =>
        run.Message.IsRequest ? Value.Null : Stages.Of(run).Reason ?? run.TextOf(run.Message.Reason);

    [Setter("x_rr")]
    public static bool SetReason(Run run, Value assigned)
    {
        if (run.Message.IsRequest)
        {
            run.Error("a request has no reason");
            return false;
        }

        if (!AssignedValue.TryRead(run, assigned, out Value reason))
        {
            return false;
        }

        if (reason.IsNull || reason.Text.Span.ContainsAny((byte)'\r', (byte)'\n'))
        {
            run.Error("a reason cannot be null or hold a line end");
            return false;
        }

        Stages.Of(run).Reason = reason.Text.Keep();
        return true;
    }
}
