using Tandem.Modules.Rr;
using Tandem.Proxy.Transactions;

namespace Tandem.Modules.Dialogs;

/// <summary>Makes a dialog for an INVITE, and follows its transactions and later requests.</summary>
[Module("dialog")]
internal sealed class DialogTracker : Module
{
    private readonly DialogModule _dialogs;
    private readonly DialogStates _states;
    private readonly RecordRouting _recordRouting;
    private readonly TransactionLayer _layer;
    private readonly Action<Run, Dialog> _learnCallee;

    public DialogTracker(
        DialogModule dialogs,
        DialogStates states,
        RecordRouting recordRouting,
        LooseRouting routing,
        TransactionLayer layer)
    {
        (_dialogs, _states, _recordRouting, _layer) = (dialogs, states, recordRouting, layer);
        _learnCallee = (run, dialog) => Legs.LearnCallee(run, dialog, Settings.KeepsOwnRoute);
        routing.OwnRouteFound.AddFirst(OnRoutedAsync);
        layer.Events.Created += OnTransaction;
        layer.Events.ReplyOut += OnReplyOut;
        layer.Events.Ended += OnTransactionEnd;
        layer.Program.Events.RequestDone.Add(OnScriptEnd);
    }

    private DialogSettings Settings => _dialogs.Settings;

    private DialogTable Table => _dialogs.Table;

    /// <summary>
    /// Makes the dialog of an initial INVITE, which lasts if the request gets a transaction. For a request with a To
    /// tag it finds the dialog, by the tags alone.
    /// </summary>
    [Function("dlg_manage", Routes.Request)]
    public ValueTask<bool> ManageAsync(Run run)
    {
        if (run.Message.ToTag.IsEmpty)
        {
            return new(run.State<DialogContext>().Own is null && Begin(run));
        }

        return run.State<DialogContext>().Own is null && _dialogs.ByTags(run) is { } dialog
            ? FollowAsync(run, dialog)
            : new(true);
    }

    /// <summary>
    /// Gives the run's dialog a state, and runs no event: <c>unconfirmed</c>, <c>early</c>, <c>answered</c>,
    /// <c>confirmed</c> or <c>deleted</c>. It is for <c>dlg_mode</c> 1.
    /// </summary>
    [Function("dlg_set_state")]
    public bool SetState(Run run, StateName state)
    {
        if (_dialogs.Of(run) is not { } dialog)
        {
            return false;
        }

        if (dialog.IsEarly && state.State is DialogState.Answered or DialogState.Confirmed)
        {
            _learnCallee(run, dialog);
        }

        _states.Force(dialog, state.State);
        return true;
    }

    private static void Link(Transaction transaction, Dialog dialog, DialogRole role)
    {
        dialog.Hold();
        transaction.AddState(new DialogLink(dialog, role));
        if (role == DialogRole.Initial)
        {
            dialog.Invite = transaction.Id;

            // A call that nobody answers must end with a reply.
            transaction.IsNoisy = true;
        }
    }

    private void Join(Run run, Dialog dialog, DialogRole role)
    {
        run.State<DialogContext>().Join(Table, dialog, role);
        if (run.Transaction is { } transaction
            && run.State<TransactionContext>().IsOwner
            && transaction.FindState<DialogLink>() is null)
        {
            Link(transaction, dialog, role);
        }
    }

    private bool Begin(Run run)
    {
        if (run.Message.Method != SipMethod.Invite || run.Has(MessageMarks.Placeholder))
        {
            return false;
        }

        if (run.Transaction?.FindState<DialogLink>() is not null)
        {
            return false;
        }

        if (_dialogs.ByTags(run) is { } earlier)
        {
            // The relay will absorb a retransmission, which must not count a second time.
            if (!run.State<TransactionContext>().IsOwner && _layer.Find(run, SipMethod.Invite) is not null)
            {
                return true;
            }

            if (Settings.DetectsSpirals)
            {
                run.Note("the INVITE has come through before, and keeps its dialog");
                Join(run, earlier, DialogRole.Spiral);
                TakeDraft(run, earlier);
                return true;
            }
        }

        return Create(run);
    }

    private bool Create(Run run)
    {
        if (Legs.FromInvite(run) is not { } texts || !run.Message.TryGetCSeq(out CSeq cseq))
        {
            run.Complain(LogLevel.Error, $"no dialog for an INVITE from {run.Source}: it lacks a From tag or a Contact");
            return false;
        }

        var dialog = new Dialog(run.Worker, run.CallIdKey, texts)
        {
            Lifetime = AskedLifetime(run) ?? (uint)Settings.DefaultTimeout,
            Properties = (Settings.SendsBye ? DialogProperties.ByeOnTimeout : DialogProperties.None)
                | (Settings.KeepsTimeout ? DialogProperties.KeepsTimeout : DialogProperties.None),
        };
        dialog.SetCSeq(Side.Caller, cseq.Number);
        Number(run, dialog);
        if (!Table.TryAdd(dialog))
        {
            run.Complain(LogLevel.Error, $"no dialog for an INVITE from {run.Source}: there are too many");
            return false;
        }

        Join(run, dialog, DialogRole.Initial);
        TakeDraft(run, dialog);
        if (Settings.Matching != MatchMode.Tags)
        {
            _recordRouting.AddParameters(run, DialogCookie.Write(run.Arena, Settings.CookieName, dialog.Id));
        }

        DialogTimeouts.Reschedule(dialog, Settings);
        _states.CountCreated(run.Worker);
        _dialogs.RaiseCreated(run, dialog);
        return true;
    }

    private void Number(Run run, Dialog dialog)
    {
        // In a replay, the call's later requests carry the other server's cookie.
        if (run.Server.Options.Hindsight?.RecordRouteParameter(run, Settings.CookieName.ToString()) is { } cookie
            && DialogCookie.Read(cookie) is { } followed
            && Table.TryNumber(dialog, followed))
        {
            return;
        }

        uint entry = Settings.EntryOf(dialog.Texts.CallId.Span);
        long start = Settings.IdStart < 0 ? run.Settings.ServerId : Settings.IdStart;

        // The table's column is signed, and 0 is no number.
        long serials = Math.Max(1, (int.MaxValue - start) / Settings.IdStep);
        DialogId id;
        int tries = 0;
        do
        {
            long number = start + ((1 + (Table.NextSerial() % serials)) * Settings.IdStep);
            id = new DialogId(entry, tries++ < serials ? (uint)number : Table.NextSerial());
        }
        while (!Table.TryNumber(dialog, id));
    }

    private void TakeDraft(Run run, Dialog dialog)
    {
        if (DialogDraft.IfAny(run) is not { } draft)
        {
            return;
        }

        for (int i = draft.Variables.Items.Length - 1; i >= 0; i--)
        {
            _dialogs.SetVariable(run, dialog, draft.Variables.Items[i].Name, draft.Variables.Items[i].Value);
        }

        foreach (Membership membership in draft.Profiles)
        {
            ProfileFunctions.Join(dialog, membership);
        }

        draft.Variables = default;
        draft.Profiles.Clear();
        dialog.Flags |= draft.Flags;
        dialog.Properties |= draft.Properties;
        dialog.TimeoutRoute = draft.TimeoutRoute ?? dialog.TimeoutRoute;
    }

    private uint? AskedLifetime(Run run) =>
        Settings.TimeoutAvp is { } name && run.Avps.Read(name).Number is > 0 and var seconds
            ? (uint)Math.Min(seconds, int.MaxValue)
            : null;

    private Dialog? ByCookie(Run run)
    {
        Message request = run.Message;
        var parameters = new ParameterList(request.Bytes, RouteParameters.Find(run));
        if (DialogCookie.Read(request[parameters.Find(Settings.CookieName.Span).Value]) is not { } id
            || Table.Find(id) is not { } dialog)
        {
            return null;
        }

        // The cookie alone proves nothing.
        bool hasTags = dialog.SenderOf(request[request.FromTag], request[request.ToTag]) is not null;
        return hasTags && dialog.CallKey == run.CallIdKey ? dialog : null;
    }

    private ValueTask<bool> OnRoutedAsync(Run run)
    {
        if (run.Message.ToTag.IsEmpty || run.State<DialogContext>().Own is not null)
        {
            return new(true);
        }

        Dialog? dialog = Settings.Matching == MatchMode.Tags ? null : ByCookie(run);
        dialog ??= Settings.Matching == MatchMode.Cookie ? null : _dialogs.ByTags(run);
        if (dialog is null)
        {
            run.Note("the request belongs to no dialog that is known here");
            return new(true);
        }

        return FollowAsync(run, dialog);
    }

    private ValueTask<bool> FollowAsync(Run run, Dialog dialog)
    {
        SipMethod method = run.Message.Method;
        Side sender = DialogModule.SenderOf(run, dialog);
        bool ends = method == SipMethod.Bye && dialog.IsAnswered && !Settings.IsManual;
        Join(run, dialog, ends ? DialogRole.Bye : DialogRole.Within);
        _dialogs.RaiseRequestWithin(run, dialog, sender);
        if (ends)
        {
            return EndAsync(run, dialog);
        }

        if (dialog.State == DialogState.Deleted)
        {
            return new(true);
        }

        if (method is not (SipMethod.Ack or SipMethod.Cancel))
        {
            Legs.Refresh(run, dialog, sender);
        }
        else if (method == SipMethod.Ack && !Settings.IsManual)
        {
            _states.Advance(dialog, DialogState.Confirmed, DialogState.Answered, DialogState.Answered);
        }

        Prolong(run, dialog);
        return dialog.IsAnswered && Table.Pending is { } pending ? pending.WriteAsync(dialog, run.Worker.Loop) : new(true);
    }

    private async ValueTask<bool> EndAsync(Run run, Dialog dialog)
    {
        await _states.EndAsync(run, dialog, DialogEnding.Bye);
        return true;
    }

    private void Prolong(Run run, Dialog dialog)
    {
        if (AskedLifetime(run) is { } seconds)
        {
            dialog.Lifetime = seconds;
        }

        if (dialog.IsAnswered && (dialog.Properties & DialogProperties.KeepsTimeout) == 0)
        {
            DialogTimeouts.Renew(dialog);
            DialogTimeouts.Reschedule(dialog, Settings);
        }
    }

    private void OnTransaction(Run run, Transaction transaction)
    {
        DialogContext context = run.State<DialogContext>();
        if (context.Own is { } dialog)
        {
            Link(transaction, dialog, context.Role);
        }
        else if (Settings.Flag >= 0 && (run.Flags & (1u << Settings.Flag)) != 0 && transaction.IsInitialInvite)
        {
            Begin(run);
        }
    }

    private void OnReplyOut(Run run, Transaction transaction, int code)
    {
        if (transaction.FindState<DialogLink>() is not { Dialog: var dialog } link || Settings.IsManual)
        {
            return;
        }

        if (link.Role == DialogRole.Bye && code >= 200)
        {
            Close(transaction, dialog, run);
        }
        else if (link.Role != DialogRole.Initial || code <= 100)
        {
            return;
        }
        else if (code < 200)
        {
            _states.Advance(dialog, DialogState.Early, DialogState.Unconfirmed, DialogState.Unconfirmed);
        }
        else if (code < 300)
        {
            _states.Answer(run, dialog, _learnCallee);
        }
        else
        {
            _states.Fail(run, dialog);
        }
    }

    private void OnTransactionEnd(Transaction transaction)
    {
        if (transaction.FindState<DialogLink>() is not { Dialog: var dialog } link)
        {
            return;
        }

        if (link.Role == DialogRole.Bye)
        {
            Close(transaction, dialog, null);
        }
        else if (link.Role == DialogRole.Initial && dialog.IsEarly && !Settings.IsManual)
        {
            DialogStates.Drop(Table, dialog);
        }

        Table.Release(dialog);
    }

    private void Close(Transaction bye, Dialog dialog, Run? outer)
    {
        if (_dialogs.WatchesClosing && !dialog.Has(DialogMarks.Closed))
        {
            using RunLease request = bye.LendRequest(outer);
            _dialogs.RaiseClosed(request.Run, dialog, DialogEnding.Bye);
        }
    }

    // What has no transaction by now will see no reply.
    private ValueTask<bool> OnScriptEnd(Run run)
    {
        if (run.State<DialogContext>() is { Own: { } dialog } context && run.Transaction?.FindState<DialogLink>() is null)
        {
            if (context.Role == DialogRole.Bye)
            {
                _dialogs.RaiseClosed(run, dialog, DialogEnding.Bye);
            }
            else if (context.Role == DialogRole.Initial && !Settings.IsManual)
            {
                DialogStates.Drop(Table, dialog);
            }
        }

        return new(true);
    }
}
