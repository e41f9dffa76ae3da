using Tandem.Proxy.Transactions;

namespace Tandem.Modules.Dialogs;

/// <summary>Reads from messages what a dialog knows of its parties (RFC 3261 12.1).</summary>
internal static class Legs
{
    /// <summary>Null if the INVITE lacks a From tag, a To or a Contact.</summary>
    public static DialogTexts? FromInvite(Run run)
    {
        Message invite = run.Message;
        if (!invite.TryGetFrom(out NameAddress from)
            || from.Tag.IsEmpty
            || !invite.TryGetTo(out NameAddress to)
            || ContactOf(run) is not { IsEmpty: false } contact)
        {
            return null;
        }

        DialogTexts.Draft texts = DialogTexts.Empty.Edit();
        texts.SetCall(run.TextOf(invite.CallId), run.TextOf(invite.RequestUri));
        texts.Set(Side.Callee, LegPart.Uri, run.TextOf(to.Uri));
        texts.Set(Side.Caller, LegPart.Uri, run.TextOf(from.Uri));
        texts.Set(Side.Caller, LegPart.Tag, run.TextOf(from.Tag));
        texts.Set(Side.Caller, LegPart.Contact, contact);
        texts.Set(Side.Caller, LegPart.RouteSet, RouteSet(run, 0, CountRoutes(invite), isReversed: false));
        texts.Set(Side.Caller, LegPart.Socket, run.Socket.Description);
        return texts.Finish();
    }

    /// <summary>Takes the callee's side from the run's 2xx.</summary>
    /// <param name="keepsOwnRoute">The value of <c>keep_proxy_rr</c>.</param>
    public static void LearnCallee(Run run, Dialog dialog, int keepsOwnRoute)
    {
        Message reply = run.Message;
        if (reply.IsRequest)
        {
            return;
        }

        // The entries of a reply are those that were added downstream, this proxy's, and those that the INVITE came with.
        int all = CountRoutes(reply);
        int upstream = dialog.Texts[Side.Caller, LegPart.RouteSet].IsEmpty ? 0 : CountRoutes(run, isAsSent: false) ?? 0;
        int downstream = Math.Max(0, all - (all == 0 ? 0 : CountRoutes(run, isAsSent: true) ?? upstream));
        int toCallee = (keepsOwnRoute & 1) == 0 ? downstream : Math.Max(0, all - upstream);
        lock (dialog)
        {
            DialogTexts.Draft texts = dialog.Texts.Edit();
            texts.Set(Side.Callee, LegPart.Tag, run.TextOf(reply.ToTag));
            texts.Set(Side.Callee, LegPart.Contact, ContactOf(run));
            texts.Set(Side.Callee, LegPart.RouteSet, RouteSet(run, 0, toCallee, isReversed: true));
            texts.Set(Side.Callee, LegPart.Socket, run.Socket.Description);
            if ((keepsOwnRoute & 2) != 0)
            {
                texts.Set(Side.Caller, LegPart.RouteSet, RouteSet(run, downstream, all, isReversed: false));
            }

            dialog.Texts = texts.Finish();
            dialog.SetCSeq(Side.Callee, Math.Max(0, dialog.CSeqOf(Side.Callee)));
        }
    }

    /// <summary>Takes the CSeq of the run's request, and the Contact of a re-INVITE.</summary>
    public static void Refresh(Run run, Dialog dialog, Side sender)
    {
        Message request = run.Message;
        if (request.TryGetCSeq(out CSeq cseq))
        {
            dialog.SetCSeq(sender, Math.Max(cseq.Number, dialog.CSeqOf(sender)));
        }

        if (request.Method == SipMethod.Invite
            && ContactOf(run) is { IsEmpty: false } contact
            && contact != dialog.Texts[sender, LegPart.Contact])
        {
            lock (dialog)
            {
                DialogTexts.Draft texts = dialog.Texts.Edit();
                texts.Set(sender, LegPart.Contact, contact);
                dialog.Texts = texts.Finish();
            }
        }
    }

    /// <summary>The route set of the sender of a request that the run's reply answers.</summary>
    public static Text RouteSetOf(Run run) => RouteSet(run, 0, CountRoutes(run.Message), isReversed: true);

    /// <summary>Empty if the run's message has none.</summary>
    public static Text ContactOf(Run run)
    {
        Message message = run.Message;
        HeaderValues contacts = message.Values(HeaderKind.Contact);
        return contacts.MoveNext()
            && Contact.TryParse(message.Bytes, contacts.Current.Value, out Contact contact)
            && !contact.IsStar
                ? run.Arena.Copy(RewrittenContact.UriOf(run, contact.Uri), Origin.Message)
                : Text.Empty;
    }

    private static int CountRoutes(Message message)
    {
        int count = 0;
        for (HeaderValues values = message.Values(HeaderKind.RecordRoute); values.MoveNext();)
        {
            count++;
        }

        return count;
    }

    /// <summary>Those of the INVITE that the run's reply is for. Null if that is no longer at hand.</summary>
    private static int? CountRoutes(Run run, bool isAsSent)
    {
        if (run.Transaction is not { } transaction || run.BranchIndex < 0)
        {
            return null;
        }

        Branch branch = transaction.Branches[run.BranchIndex];
        Message invite = run.State<DialogContext>().Scratch;
        return invite.Load(isAsSent ? branch.Request : transaction.Request.Bytes) == ParseError.None
            ? CountRoutes(invite)
            : null;
    }

    private static Text RouteSet(Run run, int first, int end, bool isReversed)
    {
        if (first >= end)
        {
            return Text.Empty;
        }

        List<Extent> entries = [];
        foreach (HeaderValue value in run.Message.Values(HeaderKind.RecordRoute))
        {
            entries.Add(value.Value);
        }

        TextBuilder routes = run.Arena.NewText();
        for (int i = first; i < end; i++)
        {
            routes.Append(i > first ? ","u8 : default);
            routes.Append(run.TextOf(entries[isReversed ? end - 1 - (i - first) : i]).Trim());
        }

        return routes.Finish();
    }
}
