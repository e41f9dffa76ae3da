using Tandem.Modules.TextOps;

namespace Tandem.Modules.TextOpsX;

/// <summary>Strips a message of its body, or of the headers that it can do without.</summary>
[Module("textopsx")]
internal static class StripFunctions
{
    /// <summary>Removes the body with the edits that were made to it, and leaves Content-Type.</summary>
    [Function("remove_body")]
    [Edits(MessagePartAttribute.Body, Removes = true)]
    public static void RemoveBody(Run run) => BodyEdits.Remove(run);

    /// <summary>
    /// Removes every header whose name, as it is written, does not match. Via, From, To, Call-ID, CSeq, Contact, Route,
    /// Record-Route, Max-Forwards, Content-Type and Content-Length always stay.
    /// </summary>
    [Function("keep_hf")]
    public static void KeepHeaders(Run run, [Literal] LinePattern? names = null)
    {
        foreach (ref readonly Header header in run.Message.Headers)
        {
            if (!IsNeeded(header.Kind) && names?.Pattern.IsMatch(run.Message[header.Name]) != true)
            {
                run.Edits.Remove(header.Line);
            }
        }
    }

    private static bool IsNeeded(HeaderKind kind) =>
        kind is HeaderKind.Via or HeaderKind.From or HeaderKind.To or HeaderKind.CallId or HeaderKind.CSeq
            or HeaderKind.Contact or HeaderKind.Route or HeaderKind.RecordRoute or HeaderKind.MaxForwards
            or HeaderKind.ContentType or HeaderKind.ContentLength;
}
