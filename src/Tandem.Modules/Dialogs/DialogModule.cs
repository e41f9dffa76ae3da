namespace Tandem.Modules.Dialogs;

/// <summary>How a call came to its end.</summary>
internal enum DialogEnding
{
    Bye,
    Failure,
    Timeout,
}

/// <summary>What the module's parts and other modules know of dialogs: a run's, its variables, and their events.</summary>
/// <remarks>Handlers run on the worker of their run, and cannot wait.</remarks>
[Module("dialog")]
internal sealed class DialogModule(DialogSettings settings, Server server)
{
    /// <summary>The run's INVITE has made a dialog.</summary>
    public event Action<Run, Dialog>? Created;

    /// <summary>The run has the 2xx that answers a dialog, or the request if that was made here.</summary>
    public event Action<Run, Dialog>? Answered;

    /// <summary>The run's request, an ACK or a BYE too, was matched to a dialog. It comes from that side.</summary>
    public event Action<Run, Dialog, Side>? RequestWithin;

    /// <summary>A dialog has ended, and its event route has been started. A BYE may still be under way.</summary>
    public event Action<Run, Dialog, DialogEnding>? Ended;

    /// <summary>Follows <see cref="Ended"/>, at once or when the BYE is answered: the time for a call's record.</summary>
    public event Action<Run, Dialog, DialogEnding>? Closed;

    public DialogSettings Settings => settings;

    public DialogTable Table { get; } = DialogTable.Of(server);

    public bool WatchesClosing => Closed is not null;

    /// <summary>The dialog that the run has made, matched or asked for, or else that of its transaction.</summary>
    public static Dialog? Known(Run run) =>
        run.State<DialogContext>().Dialog ?? run.Transaction?.FindState<DialogLink>()?.Dialog;

    /// <summary>The dialog that the run's request or its transaction has made or matched.</summary>
    public static Dialog? Joined(Run run) =>
        run.State<DialogContext>().Own ?? run.Transaction?.FindState<DialogLink>()?.Dialog;

    /// <summary>Which party sent the run's request, or the request that its reply is for.</summary>
    public static Side SenderOf(Run run, Dialog dialog) =>
        dialog.SenderOf(run.Message[run.Message.FromTag], run.Message[run.Message.ToTag]) ?? Side.Caller;

    /// <summary>The run's dialog. As in Kamailio, it is looked for by Call-ID and tags even before a match.</summary>
    public Dialog? Of(Run run) => Known(run) ?? ByTags(run);

    /// <summary>The dialog of the run's own message, whichever other one <c>dlg_get</c> has chosen.</summary>
    public Dialog? OfMessage(Run run) => Joined(run) ?? ByTags(run);

    public Dialog? ByTags(Run run)
    {
        Message message = run.Message;
        if (run.Worker is null || Table.Count == 0 || run.Has(MessageMarks.Placeholder))
        {
            return null;
        }

        // An INVITE that is sent again after a challenge begins another call.
        Dialog? found = Table.Find(run.CallIdKey, message[message.FromTag], message[message.ToTag]);
        return found?.State == DialogState.Deleted && message.Method == SipMethod.Invite && message.ToTag.IsEmpty
            ? null
            : found;
    }

    public Dialog? Find(Worker worker, Text callId, Text fromTag, Text toTag) =>
        Table.Find(worker.Gate.KeyOf(callId.Span), fromTag.Span, toTag.Span);

    /// <summary>A variable of the run's dialog, or of the one that it is going to make.</summary>
    public Value GetVariable(Run run, Text name) =>
        (Of(run)?.Variables ?? DialogDraft.IfAny(run)?.Variables ?? default)[name.Span];

    /// <summary>Sets one of those; null removes it. The name must last. Logs a refusal.</summary>
    public bool SetVariable(Run run, Text name, Text? value)
    {
        if (Of(run) is { } dialog)
        {
            return SetVariable(run, dialog, name, value);
        }

        DialogDraft draft = DialogDraft.Of(run);
        VariableList? changed = Change(run, draft.Variables, name, value);
        draft.Variables = changed ?? draft.Variables;
        return changed is not null;
    }

    /// <inheritdoc cref="SetVariable(Run, Text, Text?)"/>
    public bool SetVariable(Run run, Dialog dialog, Text name, Text? value)
    {
        lock (dialog)
        {
            if (Change(run, dialog.Variables, name, value) is not { } changed)
            {
                return false;
            }

            dialog.Variables = changed;
        }

        dialog.Mark(DialogMarks.VariablesChanged);
        Table.Touch(dialog);
        return true;
    }

    /// <summary>
    /// For <c>uac_auth</c>: with <c>track_cseq_updates</c>, the run's request and the caller's later ones leave with a
    /// CSeq that is one higher.
    /// </summary>
    public void RaiseCSeq(Run run)
    {
        if (settings.TracksCSeq && OfMessage(run) is { } dialog && SenderOf(run, dialog) == Side.Caller)
        {
            SetVariable(run, dialog, CSeqTracking.Name, run.Arena.Spell(CSeqTracking.ShiftOf(dialog) + 1));
        }
    }

    internal void RaiseCreated(Run run, Dialog dialog) => Created?.Invoke(run, dialog);

    internal void RaiseAnswered(Run run, Dialog dialog) => Answered?.Invoke(run, dialog);

    internal void RaiseRequestWithin(Run run, Dialog dialog, Side sender) => RequestWithin?.Invoke(run, dialog, sender);

    internal void RaiseEnded(Run run, Dialog dialog, DialogEnding ending) => Ended?.Invoke(run, dialog, ending);

    internal void RaiseClosed(Run run, Dialog dialog, DialogEnding ending)
    {
        if (Closed is not null && dialog.Mark(DialogMarks.Closed))
        {
            run.State<DialogContext>().Select(Table, dialog);
            Closed(run, dialog, ending);
        }
    }

    private static VariableList? Change(Run run, VariableList list, Text name, Text? value)
    {
        VariableList? changed = value is { } text ? list.With(name, text.Keep()) : list.Without(name.Span);
        if (changed is null)
        {
            run.Error($"a dialog can hold only {VariableList.MaxItems} variables, of {VariableList.MaxBytes} bytes");
        }

        return changed;
    }
}
