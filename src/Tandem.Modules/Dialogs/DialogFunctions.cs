using Tandem.Script.Variables;

namespace Tandem.Modules.Dialogs;

/// <summary>Finds dialogs, and sets their flags, properties and time-outs.</summary>
[Module("dialog")]
internal sealed class DialogFunctions(DialogModule dialogs, DialogTimeouts timeouts)
{
    /// <summary>Whether the message belongs to a dialog, by its Call-ID and tags.</summary>
    [Function("is_known_dlg")]
    public bool IsKnown(Run run) => dialogs.Of(run) is not null;

    /// <summary>Makes another call's dialog that of this run. An empty To tag matches any.</summary>
    [Function("dlg_get")]
    public bool Select(Run run, Text callid, Text ftag, Text ttag)
    {
        if (dialogs.Find(run.Worker, callid, ftag, ttag) is not { } dialog)
        {
            return false;
        }

        run.State<DialogContext>().Select(dialogs.Table, dialog);
        return true;
    }

    /// <summary>Reads a variable of another call. It gives <c>$null</c> if there is no such call or variable.</summary>
    [Function("dlg_get_var")]
    public bool GetVariable(Run run, Text callid, Text ftag, Text ttag, Text name, WritableVariable dst) =>
        dst.Set(run, dialogs.Find(run.Worker, callid, ftag, ttag)?.Variables[name.Span] ?? Value.Null);

    /// <summary>Sets a variable of another call.</summary>
    [Function("dlg_set_var")]
    public bool SetVariable(Run run, Text callid, Text ftag, Text ttag, Text name, Text value) =>
        dialogs.Find(run.Worker, callid, ftag, ttag) is { } dialog && dialogs.SetVariable(run, dialog, name.Keep(), value);

    /// <summary>Sets a flag of the dialog, from 0 to 31.</summary>
    [Function("dlg_setflag")]
    public bool SetFlag(Run run, int flag) => IsFlag(flag) && ChangeFlags(run, set: 1u << flag, reset: 0);

    /// <summary>Clears a flag of the dialog.</summary>
    [Function("dlg_resetflag")]
    public bool ResetFlag(Run run, int flag) => IsFlag(flag) && ChangeFlags(run, set: 0, reset: 1u << flag);

    /// <summary>Whether the dialog has a flag.</summary>
    [Function("dlg_isflagset")]
    public bool HasFlag(Run run, int flag) =>
        IsFlag(flag) && ((dialogs.Of(run)?.Flags ?? DialogDraft.IfAny(run)?.Flags ?? 0) & (1u << flag)) != 0;

    /// <summary>
    /// <c>ka-src</c> and <c>ka-dst</c> ping the caller and the callee. With <c>timeout-noreset</c> a request does not
    /// prolong the call.
    /// </summary>
    [Function("dlg_set_property")]
    public bool SetProperty(Run run, Text attr) => PropertyOf(run, attr) is { } property && Switch(run, property, true);

    /// <summary>Takes such a property back.</summary>
    [Function("dlg_reset_property")]
    public bool ResetProperty(Run run, Text attr) => PropertyOf(run, attr) is { } property && Switch(run, property, false);

    /// <summary>Gives the call so many seconds from now, or from its answer if it has had none.</summary>
    [Function("dlg_set_timeout")]
    public int SetTimeout(Run run, int timeout) => SetTimeout(run, dialogs.Of(run), timeout);

    /// <summary>The same for the dialog with that number.</summary>
    [Function("dlg_set_timeout")]
    public int SetTimeout(Run run, int timeout, long h_entry, long h_id) =>
        SetTimeout(run, dialogs.Table.Find(new DialogId((uint)h_entry, (uint)h_id)), timeout);

    /// <summary>Sets the Request-URI to the Contact of the party that the request is for.</summary>
    [Function("dlg_set_ruri")]
    public bool SetUri(Run run) =>
        dialogs.Of(run) is { } dialog
        && dialog.Texts[DialogModule.SenderOf(run, dialog).Other(), LegPart.Contact] is { IsEmpty: false } contact
        && run.SetUri(contact);

    /// <summary>Sets a property of the run's dialog, or of the one that it is going to make.</summary>
    public bool Switch(Run run, DialogProperties property, bool isOn)
    {
        DialogProperties Changed(DialogProperties all) => isOn ? all | property : all & ~property;

        if (dialogs.Of(run) is not { } dialog)
        {
            DialogDraft.Of(run).Properties = Changed(DialogDraft.Of(run).Properties);
            return true;
        }

        lock (dialog)
        {
            dialog.Properties = Changed(dialog.Properties);
        }

        DialogTimeouts.Reschedule(dialog, dialogs.Settings);
        dialogs.Table.Touch(dialog);
        return true;
    }

    private static bool IsFlag(int flag) => flag is >= 0 and < 32;

    private static DialogProperties? PropertyOf(Run run, Text name)
    {
        DialogProperties? property = name.Span switch
        {
            var text when text.SequenceEqual("ka-src"u8) => DialogProperties.PingsCaller,
            var text when text.SequenceEqual("ka-dst"u8) => DialogProperties.PingsCallee,
            var text when text.SequenceEqual("timeout-noreset"u8) => DialogProperties.KeepsTimeout,
            _ => null,
        };
        if (property is null)
        {
            run.Error($"`{name}` is not ka-src, ka-dst or timeout-noreset");
        }

        return property;
    }

    private bool ChangeFlags(Run run, uint set, uint reset)
    {
        if (dialogs.Of(run) is not { } dialog)
        {
            DialogDraft draft = DialogDraft.Of(run);
            draft.Flags = (draft.Flags | set) & ~reset;
            return true;
        }

        lock (dialog)
        {
            dialog.Flags = (dialog.Flags | set) & ~reset;
        }

        dialogs.Table.Touch(dialog);
        return true;
    }

    private int SetTimeout(Run run, Dialog? dialog, int timeout)
    {
        if (timeout <= 0)
        {
            return run.Fail($"the time-out is {timeout}, and must be at least 1");
        }

        if (dialog is null or { State: DialogState.Deleted })
        {
            return -1;
        }

        timeouts.SetLifetime(dialog, (uint)timeout);
        return 1;
    }
}
