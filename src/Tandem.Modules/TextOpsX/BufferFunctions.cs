namespace Tandem.Modules.TextOpsX;

/// <summary>Acts on the message as a whole.</summary>
[Module("textopsx", About = "Edits single header values, walks headers and body lines, and applies pending edits.")]
internal static class BufferFunctions
{
    /// <summary>
    /// Carries out the edits so far, so that what follows reads their result, and forgets what was prepared for a
    /// reply. It fails after <c>record_route()</c>, and if the result is not SIP, the script ends.
    /// </summary>
    [Function("msg_apply_changes", Routes.Request | Routes.Reply)]
    [AppliesEdits]
    public static int ApplyChanges(Run run)
    {
        if (run.Edits.Contains(EditTags.RecordRoute))
        {
            return run.Fail("changes cannot be applied after record_route(), whose entry depends on the next hop");
        }

        return MayReplace(run) && TryRender(run) ? Replace(run, run.Worker.Writer.Written) : -1;
    }

    /// <summary>
    /// Replaces a request with another, or a reply with another, and forgets the pending edits and what was prepared
    /// for a reply. Content-Length is made to fit the body. If the text is not SIP, the script ends.
    /// </summary>
    [Function("msg_set_buffer", Routes.Request | Routes.Reply)]
    [AppliesEdits]
    public static int SetBuffer(Run run, Text message)
    {
        if (!MayReplace(run) || !BufferGuard.Admits(run, message))
        {
            return -1;
        }

        ReadOnlySpan<byte> bytes = StartLine.SkipPadding(message.Span);
        if (bytes.IsEmpty || StartLine.IsStatusLine(bytes) == run.Message.IsRequest)
        {
            return run.Fail($"the new message must be a {(run.Message.IsRequest ? "request" : "reply")} too");
        }

        MessageWriter writer = run.Worker.Writer;
        writer.Clear();
        writer.Write(bytes);
        MessageRenderer.CorrectContentLength(writer, 0, addsMissing: false);
        return Replace(run, writer.Written);
    }

    /// <summary>Writes the edited message into the worker's writer, or logs why not.</summary>
    internal static bool TryRender(Run run)
    {
        run.Worker.Writer.Clear();
        bool fits = MessageRenderer.Write(run.Message, run.Edits, run.Worker.Writer, run.Target.Uri.Span, context: run);
        if (!fits)
        {
            run.Error($"the edits make the message longer than {Message.MaxLength} bytes, or are too many");
        }

        return fits;
    }

    // A route that only request_route may call can still be reached from these through route().
    private static bool MayReplace(Run run)
    {
        bool isShared =
            run.Kind is RouteKind.Failure or RouteKind.BranchFailure or RouteKind.Branch or RouteKind.OnSend;
        if (isShared)
        {
            run.Error("the message can be replaced only in request_route and in reply routes");
        }

        return !isShared;
    }

    private static bool HasMalformedParty(Message message) =>
        (message.IndexOf(HeaderKind.From) >= 0 && !message.TryGetFrom(out _))
        || (message.IndexOf(HeaderKind.To) >= 0 && !message.TryGetTo(out _));

    private static int Replace(Run run, ReadOnlySpan<byte> bytes)
    {
        // What add_rr_param() gave is no part of the message until there is a Record-Route to take it.
        ILateText? source = null;
        List<byte[]>? waiting = null;
        foreach (Edit edit in run.Edits.WithTag(EditTags.RecordRouteParameters))
        {
            source = edit.Source;
            (waiting ??= []).Add(edit.Text.ToArray());
        }

        ParseError error = run.ReplaceMessage(bytes);
        if (error != ParseError.None)
        {
            return run.Fail($"the new message is not valid: {error.Describe()}", 0);
        }

        if (HasMalformedParty(run.Message))
        {
            return run.Fail("the new message is not valid: its From or To is malformed", 0);
        }

        // As in Kamailio, append_to_reply() and set_reply_body() belong to the old message.
        run.ReplyHeaders.Clear();
        run.ReplyBody = default;
        foreach (byte[] parameters in waiting ?? [])
        {
            run.Edits.InsertLate(run.Message.HeadersStart, source!, parameters, tag: EditTags.RecordRouteParameters);
        }

        return 1;
    }
}
