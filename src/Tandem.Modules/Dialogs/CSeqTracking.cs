using Tandem.Proxy.Transactions;

namespace Tandem.Modules.Dialogs;

/// <summary>
/// After the proxy has answered a challenge, the callee has seen a CSeq that the caller has not used. This raises that of
/// the caller's later requests, and gives their replies the caller's own again.
/// </summary>
[Module("dialog")]
internal sealed class CSeqTracking(DialogModule dialogs, TransactionLayer layer) : Module
{
    /// <summary>The variable that holds the difference, so that it is stored with the dialog.</summary>
    public static Text Name { get; } = Text.From("cseq_diff");

    public static long ShiftOf(Dialog dialog) => Math.Clamp(dialog.Variables[Name.Span].Number, 0, int.MaxValue);

    public override void Start()
    {
        if (dialogs.Settings.TracksCSeq)
        {
            layer.Program.Events.BranchBuilt.Add(Raise);
            layer.Events.ReplyRouted += Restore;

            // This comes after tm, and so sees only the replies that have no transaction.
            layer.Program.Events.ReplyRouted.Add(Lower);
        }
    }

    private static void Replace(Run run, Extent digits, long number) =>
        run.Edits.Replace(digits, run.Arena.Spell(number).Span);

    // RFC 3262 7.2: the second number of RAck is the CSeq of the INVITE.
    private static void RaiseRAck(Run run, long shift)
    {
        Message prack = run.Message;
        if (prack.IndexOf("RAck"u8) is >= 0 and var index)
        {
            Extent value = prack.Headers[index].Value;
            int start = AsciiText.SkipDigits(prack.Bytes, value.Start);
            if (CSeq.TryParse(prack.Bytes, Extent.Between(Math.Min(start + 1, value.End), value.End), out CSeq invite))
            {
                Replace(run, invite.NumberText, invite.Number + shift);
            }
        }
    }

    private long ShiftOf(Run run) =>
        dialogs.OfMessage(run) is { } dialog && DialogModule.SenderOf(run, dialog) == Side.Caller ? ShiftOf(dialog) : 0;

    private ValueTask<bool> Raise(Run run)
    {
        if (ShiftOf(run) is > 0 and var shift && run.Message.TryGetCSeq(out CSeq cseq))
        {
            Replace(run, cseq.NumberText, cseq.Number + shift);
            if (run.Message.Method == SipMethod.Prack)
            {
                RaiseRAck(run, shift);
            }
        }

        return new(true);
    }

    // The difference may have grown since the branch left, so the request is asked.
    private void Restore(Run run, Transaction transaction, Branch branch)
    {
        Message request = run.State<DialogContext>().Scratch;
        if (!transaction.IsLocal
            && ShiftOf(run) > 0
            && run.Message.TryGetCSeq(out CSeq cseq)
            && request.Load(transaction.Request.Bytes) == ParseError.None
            && request.TryGetCSeq(out CSeq own)
            && own.Number != cseq.Number)
        {
            run.Edits.Replace(cseq.NumberText, request[own.NumberText]);
        }
    }

    private ValueTask<bool> Lower(Run run)
    {
        if (ShiftOf(run) is > 0 and var shift && run.Message.TryGetCSeq(out CSeq cseq) && cseq.Number >= shift)
        {
            Replace(run, cseq.NumberText, cseq.Number - shift);
        }

        return new(true);
    }
}
