using Tandem.Proxy.Transactions;

namespace Tandem.Modules.Dialogs;

/// <summary>Sends the proxy's own requests within a dialog, each in the name of the other party.</summary>
[Module("dialog")]
internal sealed class DialogRequests(DialogModule dialogs, DialogStates states, TransactionLayer layer)
{
    // As in Kamailio, a BYE leaves room for requests that the proxy has not seen.
    private const int ByeStep = 101;

    private static readonly Text Bye = Text.From("BYE");
    private static readonly Text Options = Text.From("OPTIONS");
    private static readonly Text Refer = Text.From("REFER");

    private DialogSettings Settings => dialogs.Settings;

    /// <summary>
    /// Hangs up on the <c>caller</c>, the <c>callee</c> or <c>all</c>. A call that is not answered is refused with
    /// <c>bye_early_code</c>, and its branches are cancelled.
    /// </summary>
    [Function("dlg_bye")]
    public ValueTask<bool> HangUpAsync(Run run, SideName side) =>
        dialogs.Of(run) is { } dialog ? HangUpAsync(run, dialog, side.Sides) : new(false);

    /// <summary>
    /// Has the call with the <c>caller</c> or <c>callee</c> replaced: the other party is referred to an address.
    /// </summary>
    [Function("dlg_refer")]
    public ValueTask<bool> ReferAsync(Run run, SideName side, Text address) =>
        ReferAsync(run, dialogs.Of(run), side, address);

    /// <summary>As <c>dlg_refer</c>, for the dialog with that number.</summary>
    [Function("dlg_refer_did")]
    public ValueTask<bool> ReferByNumberAsync(Run run, long h_entry, long h_id, SideName side, Text address) =>
        ReferAsync(run, dialogs.Table.Find(new DialogId((uint)h_entry, (uint)h_id)), side, address);

    /// <summary>As <c>dlg_refer</c>, for the dialog with that Call-ID.</summary>
    [Function("dlg_refer_cid")]
    [Function("dlg_refer_dcid")]
    public ValueTask<bool> ReferByCallIdAsync(Run run, Text callid, SideName side, Text address) =>
        ReferAsync(run, dialogs.Table.First(run.Worker.Gate.KeyOf(callid.Span)), side, address);

    /// <summary>
    /// Sends a request to the <c>caller</c>, the <c>callee</c> or <c>all</c>, with any whole header lines.
    /// </summary>
    [Function("dlg_req_within")]
    public ValueTask<bool> SendAsync(Run run, SideName side, Text method, [HeaderLines] Text headers = default) =>
        SendAsync(run, side, method, headers, Text.Empty, Text.Empty);

    /// <summary>The same with a body.</summary>
    [Function("dlg_req_within")]
    public ValueTask<bool> SendAsync(Run run, SideName side, Text method, Text content_type, Text content) =>
        SendAsync(run, side, method, Text.Empty, content_type, content);

    /// <summary>The same with both.</summary>
    [Function("dlg_req_within")]
    public async ValueTask<bool> SendAsync(
        Run run, SideName side, Text method, [HeaderLines] Text headers, Text content_type, Text content)
    {
        if (Answered(run, dialogs.Of(run)) is not { } dialog)
        {
            return false;
        }

        TextBuilder builder = AppendLines(run.Arena.NewText(), headers);
        Text lines = (content_type.IsEmpty ? builder : builder.Append("Content-Type: "u8).Append(content_type)).Finish();
        bool areSent = true;
        foreach (Side party in side.Sides.Each())
        {
            areSent &= await SendAsync(run, dialog, party, method, step: 1, lines, content) is not null;
        }

        return areSent;
    }

    /// <summary>The header lines of a REFER.</summary>
    public Text ReferLines(Run run, Text address) => run.Arena.NewText()
        .Append("Referred-By: "u8).Append(Settings.Controller)
        .Append("\r\nRefer-To: "u8).Append(address)
        .Append("\r\nContact: <"u8).Append(Settings.ControllerContact).Append(">\r\n"u8)
        .Finish();

    /// <summary>False if the call has ended, or no BYE could be sent. It ends with the first answer to a BYE.</summary>
    /// <param name="headers">Whole lines for the BYEs.</param>
    public async ValueTask<bool> HangUpAsync(Run run, Dialog dialog, Sides sides, Text headers = default)
    {
        if (dialog.IsEarly)
        {
            return await RefuseAsync(run, dialog);
        }

        if (!dialog.IsAnswered)
        {
            return false;
        }

        List<Task> outcomes = [];
        foreach (Side side in sides.Each())
        {
            TextBuilder lines = run.Arena.NewText().Append("Max-Forwards: 70\r\n"u8);
            AppendLines(AppendLines(lines, Settings.ByeHeaders), headers);
            AppendLines(lines, side == Side.Callee ? Settings.CalleeHeaders : Text.Empty);
            if (await SendAsync(run, dialog, side, Bye, ByeStep, lines.Finish()) is { } outcome)
            {
                outcomes.Add(outcome);
            }
        }

        if (dialog.Mark(DialogMarks.Ending))
        {
            states.RunEvent(run, dialog, states.EndRoute);
        }

        foreach (Task outcome in outcomes.DefaultIfEmpty(Task.CompletedTask))
        {
            _ = FinishAsync(run.Worker, dialog, outcome);
        }

        return outcomes.Count > 0;
    }

    /// <summary>Gives the code of the answer to an OPTIONS. On the dialog's worker.</summary>
    public async Task<int> PingAsync(Dialog dialog, Side side)
    {
        Task<LocalOutcome>? outcome;
        using (var lease = new RunLease(dialog.Worker.BeginEvent(layer.Program)))
        {
            // The CSeq is one that the party has seen, so that the other's next request is not taken for a late one.
            Text lines = side == Side.Callee ? Settings.CalleeHeaders : Text.Empty;
            outcome = await SendAsync(lease.Run, dialog, side, Options, step: 0, lines);
        }

        return outcome is null ? 408 : (await outcome).Code;
    }

    private static Dialog? Answered(Run run, Dialog? dialog)
    {
        if (dialog is { IsAnswered: false })
        {
            run.Error("the call is not answered, or has ended");
            return null;
        }

        return dialog;
    }

    private static TextBuilder AppendLines(TextBuilder builder, Text lines) =>
        lines.Trim() is { IsEmpty: false } trimmed ? builder.Append(trimmed).Append("\r\n"u8) : builder;

    private async ValueTask<bool> ReferAsync(Run run, Dialog? found, SideName side, Text address)
    {
        if (side.Sides == Sides.Both)
        {
            run.Error("only the caller or the callee can be replaced");
            return false;
        }

        Side referred = side.Sides == Sides.Caller ? Side.Callee : Side.Caller;
        return Answered(run, found) is { } dialog
            && await SendAsync(run, dialog, referred, Refer, step: 1, ReferLines(run, address)) is not null;
    }

    private ValueTask<bool> RefuseAsync(Run run, Dialog dialog) => TransactionFinder.ActAsync(
        run.Worker,
        dialog.Invite,
        invite => invite.Server.Status < 200 && invite.FindState<DialogLink>()?.Dialog == dialog,
        (request, invite) =>
        {
            invite.Server.Reply(request, Settings.EarlyCode, Settings.EarlyReason.Span);
            return default;
        });

    /// <summary>Null, and logged, if it was not sent.</summary>
    /// <param name="step">What its CSeq is above the other party's last.</param>
    private async ValueTask<Task<LocalOutcome>?> SendAsync(
        Run run, Dialog dialog, Side side, Text method, int step, Text headers, Text body = default)
    {
        long shift = side == Side.Callee ? CSeqTracking.ShiftOf(dialog) : 0;
        long cseq = Math.Max(1, Math.Max(0, dialog.CSeqOf(side.Other())) + shift + step);
        LocalRequest request = RequestTarget.Toward(run, dialog, side).Request(run, method, cseq, headers, body);
        if ((await layer.SendAsync(run.Worker, request)).TryGet(out Task<LocalOutcome>? outcome, out Refusal? refusal))
        {
            return outcome;
        }

        string party = side == Side.Caller ? "caller" : "callee";
        run.Log(LogLevel.Error, "dialog", $"no {method} for the {party} of {dialog.Texts.CallId}: {refusal.Message}");
        return null;
    }

    private async Task FinishAsync(Worker worker, Dialog dialog, Task outcome)
    {
        try
        {
            await outcome;
            using var lease = new RunLease(worker.BeginEvent(layer.Program));
            lease.Run.State<DialogContext>().Select(dialogs.Table, dialog);
            if (await states.EndAsync(lease.Run, dialog, DialogEnding.Bye))
            {
                dialogs.RaiseClosed(lease.Run, dialog, DialogEnding.Bye);
            }
        }
        catch (Exception fault)
        {
            worker.Server.ReportBug(fault);
        }
    }
}
