namespace Tandem.Modules.Rr;

/// <summary>Keeps the proxy on the path of a dialog (RFC 3261 16.6, step 4).</summary>
[Module("rr")]
internal sealed class RecordRouting(RrSettings settings)
{
    private const Routes Forwarding = Routes.Request | Routes.Branch | Routes.Failure;

    private readonly EntryWriter _writer = new(settings);

    private ReadOnlySpan<byte> Lr => settings.WritesFullLr ? ";lr=on"u8 : ";lr"u8;

    /// <summary>Takes back the Record-Routes that were added to this request.</summary>
    [Function("remove_record_route", Routes.Request | Routes.Failure)]
    public static void Remove(Run run)
    {
        run.Edits.Retract(EditTags.RecordRoute);
        run.Marks &= ~MessageMarks.RecordRouted;
    }

    /// <summary>Adds a Record-Route with the socket's address, and any <c>;name=value</c> that is given.</summary>
    [Function("record_route", Forwarding)]
    public bool Record(Run run, Text parameters = default)
    {
        if (!MayRecord(run, parameters))
        {
            return false;
        }

        TextBuilder entry = Begin(run, EntryForm.Sockets, Text.Empty).Append(Lr);
        AppendFromTag(run, entry);
        entry.AppendUriPart(parameters);
        AppendPending(run, entry);
        Insert(run, entry);
        return true;
    }

    /// <summary>Adds a Record-Route with the given <c>host[:port]</c>; two, if the transport changes.</summary>
    [Function("record_route_advertised_address", Forwarding)]
    public bool RecordAdvertised(Run run, Text address)
    {
        if (!HasAddress(run, address) || !MayRecord(run, address))
        {
            return false;
        }

        TextBuilder entry = Begin(run, EntryForm.Advertised, address);
        AppendFromTag(run, entry);
        entry.Append(Lr);
        AppendPending(run, entry);
        Insert(run, entry);
        return true;
    }

    /// <summary>
    /// Adds a Record-Route for each <c>host[:port][;parameters]</c>: the outbound side, then the inbound.
    /// </summary>
    [Function("record_route_preset", Forwarding)]
    public bool RecordPreset(Run run, Text outbound, Text inbound = default)
    {
        if (!inbound.IsEmpty && settings.Doubling == Doubling.Never)
        {
            run.Error("two addresses need enable_double_rr");
            return false;
        }

        if (!HasAddress(run, outbound) || !MayRecord(run, outbound) || !IsOneLine(run, inbound))
        {
            return false;
        }

        InsertPreset(run, outbound);
        if (!inbound.IsEmpty)
        {
            InsertPreset(run, inbound);
        }

        return true;
    }

    /// <summary>Adds <c>;name=value</c> to the proxy's Record-Routes, whether they were added yet or not.</summary>
    [Function("add_rr_param", Forwarding)]
    public bool AddParameters(Run run, Text parameters)
    {
        if (!IsOneLine(run, parameters))
        {
            return false;
        }

        bool isAdded = false;
        foreach (Edit edit in run.Edits.WithTag(EditTags.RecordRoute))
        {
            TextBuilder entry = run.Arena.NewText().Append(edit.Text).AppendUriPart(parameters);
            run.Edits.Amend(edit.Index, entry.Written);
            entry.Discard();
            isAdded = true;
        }

        if (!isAdded)
        {
            // As an edit, they go into the transaction with the request, and to one branch if that is where they came.
            TextBuilder pending = run.Arena.NewText().Append([(byte)EntryForm.Pending]).AppendUriPart(parameters);
            run.Edits.InsertLate(
                run.Message.HeadersStart, _writer, pending.Written, tag: EditTags.RecordRouteParameters);
            pending.Discard();
        }

        return true;
    }

    private static bool HasAddress(Run run, Text address)
    {
        if (address.IsEmpty)
        {
            run.Error("the address is empty");
        }

        return !address.IsEmpty;
    }

    private static bool IsOneLine(Run run, Text text)
    {
        bool isOneLine = !text.Span.ContainsAny((byte)'\r', (byte)'\n');
        if (!isOneLine)
        {
            run.Error("a Record-Route cannot hold a line end");
        }

        return isOneLine;
    }

    private static void AppendPending(Run run, TextBuilder entry)
    {
        foreach (Edit pending in run.Edits.WithTag(EditTags.RecordRouteParameters))
        {
            entry.Append(pending.Text[1..]);
        }
    }

    private bool MayRecord(Run run, Text given)
    {
        if (run.Edits.Contains(EditTags.RecordRoute))
        {
            run.Error("the request has the proxy's Record-Route already");
            return false;
        }

        if (settings.WritesFromTag && !run.Message.FromTag.IsPresent && !run.Message.TryGetFrom(out _))
        {
            run.Error("From is missing or malformed");
            return false;
        }

        return IsOneLine(run, given);
    }

    private void InsertPreset(Run run, Text address)
    {
        TextBuilder entry = Begin(run, EntryForm.Preset, address);
        AppendFromTag(run, entry);
        AppendPending(run, entry);
        Insert(run, entry.Append(Lr));
    }

    private TextBuilder Begin(Run run, EntryForm form, Text address)
    {
        bool isSecure = !settings.IgnoresSips && AsciiText.StartsWithIgnoreCase(run.Target.Uri.Span, "sips:"u8);
        TextBuilder entry = run.Arena.NewText().Append([(byte)form]).Append(isSecure ? "sips:"u8 : "sip:"u8);
        if (settings.FlowTokens?.TokenFor(run) is { IsEmpty: false } token)
        {
            entry.Append(token.Span).Append('@');
        }
        else if (settings.WritesUser && User(run) is { IsEmpty: false } user)
        {
            entry.AppendUser(user).Append('@');
        }

        return entry.AppendUriPart(address).Append(EntryWriter.SocketPlace);
    }

    private Text User(Run run)
    {
        if (settings.UserAvp is { } name && run.Avps.Read(name) is { IsNull: false } custom)
        {
            return custom.ToText(run.Arena);
        }

        Message request = run.Message;
        return SipUri.TryParse(request.Bytes, request.RequestUri, out SipUri uri)
            ? run.TextOf(run.Settings.Interpret(uri).Subscriber)
            : Text.Empty;
    }

    private void AppendFromTag(Run run, TextBuilder entry)
    {
        if (!settings.WritesFromTag)
        {
            return;
        }

        // The entry always holds the caller's tag, which in a request from the callee is in To.
        Message request = run.Message;
        Extent tag = !request.ToTag.IsEmpty && RouteParameters.IsUpstream(run) ? request.ToTag : request.FromTag;
        if (!tag.IsEmpty)
        {
            entry.Append(";ftag="u8).AppendTag(request[tag]);
        }
    }

    private void Insert(Run run, TextBuilder entry)
    {
        run.Edits.InsertLate(run.Message.HeadersStart, _writer, entry.Written, tag: EditTags.RecordRoute);
        run.Marks |= MessageMarks.RecordRouted;
        entry.Discard();
    }
}
