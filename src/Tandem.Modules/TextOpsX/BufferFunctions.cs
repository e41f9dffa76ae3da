namespace Tandem.Modules.TextOpsX;

/// <summary>Acts on the message as a whole.</summary>
[Module("textopsx")]
internal static class BufferFunctions
{
    /// <summary>Removes the body, and leaves Content-Type.</summary>
    [Function("remove_body")]
    public static void RemoveBody(Run run) => run.Edits.Remove(run.Message.Body);

    /// <summary>
    /// Carries out the edits so far, so that what follows reads their result. If that is not SIP, the script ends.
    /// </summary>
    [Function("msg_apply_changes", Routes.Request | Routes.Reply)]
    public static int ApplyChanges(Run run)
    {
        if (run.Kind is RouteKind.Failure or RouteKind.Branch or RouteKind.OnReply or RouteKind.OnSend)
        {
            return run.Fail("changes can be applied only in request_route and reply_route");
        }

        if (run.Edits.Contains(EditTags.RecordRoute))
        {
            return run.Fail("changes cannot be applied after record_route(), whose entry depends on the next hop");
        }

        MessageWriter writer = run.Worker.Writer;
        writer.Clear();
        if (!MessageRenderer.Write(run.Message, run.Edits, writer, run.Target.Uri.Span, context: run))
        {
            return run.Fail($"the edits make the message longer than {Message.MaxLength} bytes, or are too many");
        }

        ParseError error = run.ReplaceMessage(writer.Written);
        return error == ParseError.None ? 1 : run.Fail($"the edited message is not valid: {error.Describe()}", 0);
    }
}
