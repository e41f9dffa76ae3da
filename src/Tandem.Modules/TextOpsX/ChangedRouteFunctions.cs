using Tandem.Script.Syntax;

namespace Tandem.Modules.TextOpsX;

/// <summary>Shows a route the message with its pending edits made.</summary>
[Module("textopsx")]
internal static class ChangedRouteFunctions
{
    /// <summary>
    /// Runs a route on a copy of the message as it would now be sent. That uses up the pending edits: afterwards the
    /// message is as it was received, but for a Record-Route. The copy's flags, target and edits end with the route,
    /// and so does <c>exit</c>; its AVPs, branches and branch flags are the message's.
    /// </summary>
    [Function("msg_changed_route")]
    [AppliesEdits]
    public static async ValueTask<int> RunOnChangedAsync(Run run, [NamesRoute(BlockKind.Route)] SubRouteName route)
    {
        if (route.Route is null)
        {
            return run.Fail(route.Fault!.Message);
        }

        if (!BufferFunctions.TryRender(run))
        {
            return -1;
        }

        UseUpEdits(run.Edits);
        var changed = new Message();
        ParseError error = changed.Load(run.Worker.Writer.Written);
        if (error != ParseError.None)
        {
            return run.Fail($"the edited message is not valid: {error.Describe()}");
        }

        await run.RunOnAsync(route.Route, changed);
        return 1;
    }

    // Kamailio forwards the message without them (flows/messages/textopsx/changed-route). It loses the Record-Route
    // too, which would take the proxy out of the dialog.
    private static void UseUpEdits(EditList edits)
    {
        foreach (Edit edit in edits)
        {
            if (edit.Tag is not (EditTags.RecordRoute or EditTags.RecordRouteParameters))
            {
                edits.RetractAt(edit.Index);
            }
        }
    }
}
