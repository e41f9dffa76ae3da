using Tandem.Modules.Rr;
using Tandem.Proxy.Transactions;

namespace Tandem.Modules.Acc;

/// <summary>
/// Accounts the transactions that have its flags when they are made. The others cost a test of flags.
/// </summary>
[Module("acc", About = "Records each flagged transaction in the log or a database, for billing and for missed calls.")]
internal sealed class AccModule(AccSettings settings, AccDatabase database, TransactionLayer transactions) : Module
{
    private readonly AccLog _log = new(settings);
    private Triggers _answered;
    private Triggers _missed;

    public override void Start()
    {
        _answered = new Triggers(AccSettings.Mask(settings.LogFlag), database.AnsweredMask);
        _missed = new Triggers(AccSettings.Mask(settings.MissedFlag), database.MissedMask);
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
        uint triggers = _answered.Either | _missed.Either | AccSettings.Mask(settings.PrepareFlag);
        if (((run.Flags & triggers) == 0 && !settings.AlwaysPrepares)
            || (transaction.Method == SipMethod.Cancel && !settings.ReportsCancels))
        {
            return;
        }

        transaction.AddState(new Answers());
        transaction.IsFailureWatched |= transaction.IsInvite && _missed.Either != 0;
        transaction.IsNoisy |= transaction.IsInvite && (run.Flags & _missed.Either) != 0;
    }

    private void OnFailure(Run run, Transaction transaction, Branch failed)
    {
        if (TakeMissedFlags(run, transaction) is not Outputs.None and var outputs)
        {
            using RunLease? reply = failed.HasSavedReply ? transaction.Lend(failed.Reply!, run) : null;
            Write(AccEvent.Missed, outputs, run, failed, failed.Status, reply?.Run.Message);
        }
    }

    private void OnReplyOut(Run run, Transaction transaction, int code)
    {
        Message? reply = run.Message.IsRequest ? null : run.Message;
        if ((run.Flags & (_answered.Either | _missed.Either)) == 0
            || transaction.FindState<Answers>() is not { } answers)
        {
            return;
        }

        bool startsDialog = transaction.IsInvite && code is >= 200 and < 300;
        bool isRepeat = startsDialog && reply is not null && !answers.TryAdd(reply[reply.ToTag]);
        Outputs missed = code >= 300 ? TakeMissedFlags(run, transaction) : Outputs.None;
        Outputs answered = !isRepeat && IsAccounted(run.Flags, code, reply) ? _answered.In(run.Flags) : Outputs.None;
        if ((missed | answered) == Outputs.None)
        {
            return;
        }

        Branch? branch = reply is null
            ? run.State<TransactionContext>().FailedBranch
            : transaction.Branches[run.BranchIndex];
        using RunLease? lent = reply is null ? null : transaction.LendRequest(run);
        Write(AccEvent.Missed, missed, lent?.Run ?? run, branch, code, reply);
        Write(AccEvent.Answered, answered, lent?.Run ?? run, branch, code, reply);
    }

    // The record is of the ACK, but its AVPs are the INVITE's.
    private void OnAcknowledged(Run run, Transaction invite)
    {
        Outputs outputs = _answered.In(invite.Flags);
        if (outputs == Outputs.None
            || invite.FindState<Answers>()?.TryAcknowledge(run.Message[run.Message.ToTag]) != true)
        {
            return;
        }

        AttributeSet? own = run.AttributesIfAny;
        run.AttributesIfAny = invite.Attributes;
        Write(AccEvent.Acknowledged, outputs, run, null, invite.Server.Status, null);
        run.AttributesIfAny = own;
    }

    private Outputs TakeMissedFlags(Run run, Transaction transaction)
    {
        Outputs outputs = _missed.In(run.Flags);
        if (outputs == Outputs.None || !transaction.IsInvite || transaction.FindState<Answers>() is null)
        {
            return Outputs.None;
        }

        run.Flags &= ~_missed.Either;
        transaction.Flags &= ~_missed.Either;
        return outputs;
    }

    private bool IsAccounted(uint flags, int code, Message? reply) => code switch
    {
        < 200 => settings.ReportsEarlyMedia && reply is { Body.IsEmpty: false },
        < 300 => true,
        _ => (flags & AccSettings.Mask(settings.FailedFlag)) != 0 && !settings.IsFiltered(code),
    };

    /// <param name="branch">Whose Request-URI the extra fields see.</param>
    /// <param name="reply">Null for one that was made here.</param>
    private void Write(AccEvent what, Outputs outputs, Run request, Branch? branch, int code, Message? reply)
    {
        if (outputs == Outputs.None)
        {
            return;
        }

        AccRecord record = RecordOf(what, request, code, reply);
        Text uri = request.Target.Uri;
        request.Target.Uri = branch is { Target.Uri.IsEmpty: false } ? branch.Target.Uri : uri;
        if (outputs.HasFlag(Outputs.Log))
        {
            _log.Write(request, record);
        }

        if (outputs.HasFlag(Outputs.Database))
        {
            database.Add(request, record);
        }

        request.Target.Uri = uri;
    }

    private AccRecord RecordOf(AccEvent what, Run request, int code, Message? reply)
    {
        Arena arena = request.Arena;
        Message tagged = reply ?? request.Message;
        bool hasOwnTag = what == AccEvent.Missed && reply is null && !tagged.ToTag.IsPresent;
        Text toTag = arena.Copy(
            hasOwnTag ? OwnReply.Tag(request, true, stackalloc byte[OwnReply.TagLength]) : tagged[tagged.ToTag],
            Origin.Message);
        Text reason = arena.Copy(reply is null ? ReasonPhrase.Of(code) : reply[ReasonOf(reply)], Origin.Message);
        AccRecord record = AccRecord.Of(what, request, arena.Spell(code), reason);
        return settings.DetectsDirection && RouteParameters.IsUpstream(request)
            ? record with { FromTag = toTag, ToTag = record.FromTag }
            : record with { ToTag = toTag };
    }

    private Extent ReasonOf(Message reply) =>
        settings.PrefersReasonHeader && reply.ValueOf(HeaderKind.Reason) is { IsEmpty: false } value
            ? value
            : reply.Reason;

    /// <summary>The flag that sends one kind of record to each output.</summary>
    private readonly record struct Triggers(uint Log, uint Database)
    {
        public uint Either => Log | Database;

        public Outputs In(uint flags) =>
            ((flags & Log) != 0 ? Outputs.Log : Outputs.None)
            | ((flags & Database) != 0 ? Outputs.Database : Outputs.None);
    }
}
