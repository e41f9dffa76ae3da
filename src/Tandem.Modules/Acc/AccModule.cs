using Tandem.Modules.Rr;
using Tandem.Proxy.Transactions;

namespace Tandem.Modules.Acc;

/// <summary>
/// Accounts the transactions that have its flags when they are made. The others cost a test of flags.
/// </summary>
[Module("acc", About = "Logs a record of each flagged transaction, for billing and for missed calls.")]
internal sealed class AccModule(AccSettings settings, TransactionLayer transactions) : Module
{
    private readonly AccLog _log = new(settings);

    private uint LogMask => AccSettings.Mask(settings.LogFlag);

    private uint MissedMask => AccSettings.Mask(settings.MissedFlag);

    public override void Start()
    {
        transactions.Events.Created += OnCreated;
        transactions.Events.Failure += OnFailure;
        transactions.Events.ReplyOut += OnReplyOut;
        if (settings.ReportsAcks)
        {
            transactions.Events.Acknowledged += OnAcknowledged;
        }
    }

    private void OnCreated(Run run, Transaction transaction)
    {
        uint triggers = LogMask | MissedMask | AccSettings.Mask(settings.PrepareFlag);
        if (((run.Flags & triggers) == 0 && !settings.AlwaysPrepares)
            || (transaction.Method == SipMethod.Cancel && !settings.ReportsCancels))
        {
            return;
        }

        transaction.AddState(new Answers());
        transaction.IsFailureWatched |= transaction.IsInvite && MissedMask != 0;
        transaction.IsNoisy |= transaction.IsInvite && (run.Flags & MissedMask) != 0;
    }

    private void OnFailure(Run run, Transaction transaction, Branch failed)
    {
        if (!TakeMissedFlag(run, transaction) || !_log.IsEnabled(run))
        {
            return;
        }

        using RunLease? reply = failed.HasSavedReply ? transaction.Lend(failed.Reply!, run) : null;
        Write(AccEvent.Missed, run, failed, failed.Status, reply?.Run.Message);
    }

    private void OnReplyOut(Run run, Transaction transaction, int code)
    {
        Message? reply = run.Message.IsRequest ? null : run.Message;
        if ((run.Flags & (LogMask | MissedMask)) == 0 || transaction.FindState<Answers>() is not { } answers)
        {
            return;
        }

        bool startsDialog = transaction.IsInvite && code is >= 200 and < 300;
        bool isRepeat = startsDialog && reply is not null && !answers.TryAdd(reply[reply.ToTag]);
        bool isMissed = code >= 300 && TakeMissedFlag(run, transaction);
        bool isAnswered = !isRepeat && IsAccounted(run.Flags, code, reply);
        if (!(isMissed || isAnswered) || !_log.IsEnabled(run))
        {
            return;
        }

        Branch? branch = reply is null
            ? run.State<TransactionContext>().FailedBranch
            : transaction.Branches[run.BranchIndex];
        using RunLease? lent = reply is null ? null : transaction.LendRequest(run);
        if (isMissed)
        {
            Write(AccEvent.Missed, lent?.Run ?? run, branch, code, reply);
        }

        if (isAnswered)
        {
            Write(AccEvent.Answered, lent?.Run ?? run, branch, code, reply);
        }
    }

    // The record is of the ACK, but its AVPs are the INVITE's.
    private void OnAcknowledged(Run run, Transaction invite)
    {
        if ((invite.Flags & LogMask) == 0
            || invite.FindState<Answers>()?.TryAcknowledge(run.Message[run.Message.ToTag]) != true
            || !_log.IsEnabled(run))
        {
            return;
        }

        AttributeSet? own = run.AttributesIfAny;
        run.AttributesIfAny = invite.Attributes;
        Write(AccEvent.Acknowledged, run, null, invite.Server.Status, null);
        run.AttributesIfAny = own;
    }

    private bool TakeMissedFlag(Run run, Transaction transaction)
    {
        if (!transaction.IsInvite || (run.Flags & MissedMask) == 0 || transaction.FindState<Answers>() is null)
        {
            return false;
        }

        run.Flags &= ~MissedMask;
        transaction.Flags &= ~MissedMask;
        return true;
    }

    private bool IsAccounted(uint flags, int code, Message? reply) => (flags & LogMask) != 0 && code switch
    {
        < 200 => settings.ReportsEarlyMedia && reply is { Body.IsEmpty: false },
        < 300 => true,
        _ => (flags & AccSettings.Mask(settings.FailedFlag)) != 0 && !settings.IsFiltered(code),
    };

    /// <param name="branch">Whose Request-URI the extra fields see.</param>
    /// <param name="reply">Null for one that was made here.</param>
    private void Write(AccEvent what, Run request, Branch? branch, int code, Message? reply)
    {
        Span<byte> digits = stackalloc byte[11];
        code.TryFormat(digits, out int length, provider: null);
        Message tagged = reply ?? request.Message;
        bool hasOwnTag = what == AccEvent.Missed && reply is null && !tagged.ToTag.IsPresent;
        Text uri = request.Target.Uri;
        request.Target.Uri = branch is { Target.Uri.IsEmpty: false } ? branch.Target.Uri : uri;
        _log.Write(request, new AccRecord
        {
            Event = what,
            Code = digits[..length],
            Reason = reply is null ? ReasonPhrase.Of(code) : reply[ReasonOf(reply)],
            ToTag = hasOwnTag ? OwnReply.Tag(request, true, stackalloc byte[OwnReply.TagLength]) : tagged[tagged.ToTag],
            SwapsTags = settings.DetectsDirection && RouteParameters.IsUpstream(request),
        });
        request.Target.Uri = uri;
    }

    private Extent ReasonOf(Message reply) =>
        settings.PrefersReasonHeader && reply.ValueOf(HeaderKind.Reason) is { IsEmpty: false } value
            ? value
            : reply.Reason;
}
