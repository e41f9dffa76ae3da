using Tandem.Proxy.Transactions;

namespace Tandem.Modules.Dialogs;

/// <summary>The numbers are Kamailio's, which scripts and the table hold.</summary>
internal enum DialogState : byte
{
    Unconfirmed = 1,
    Early = 2,

    /// <summary>It has had its 2xx, and waits for the ACK.</summary>
    Answered = 3,
    Confirmed = 4,
    Deleted = 5,
}

/// <summary>The bits of the column <c>iflags</c>.</summary>
[Flags]
internal enum DialogProperties : ushort
{
    None = 0,
    ByeOnTimeout = 1,
    PingsCaller = 2,
    PingsCallee = 4,
    KeepsTimeout = 8,
}

/// <summary>What has happened to a dialog, beside its state.</summary>
[Flags]
internal enum DialogMarks : byte
{
    None = 0,

    /// <summary>Its end has been announced, though it may still wait for the answer to its own BYE.</summary>
    Ending = 1,

    /// <summary>Its record has been asked for.</summary>
    Closed = 2,
    Removed = 4,

    /// <summary>The table is known to have its row.</summary>
    Stored = 8,

    /// <summary>The table may have its row.</summary>
    Written = 16,
    VariablesChanged = 32,

    /// <summary>It was loaded from a row that names another server's socket.</summary>
    Foreign = 64,

    /// <summary>Its time has been cut short, for want of an ACK or of an answer to a ping.</summary>
    Doomed = 128,
}

/// <summary>Kamailio's <c>h_entry</c> and <c>h_id</c>.</summary>
internal readonly record struct DialogId(uint Entry, uint Number);

/// <summary>
/// One call, from its INVITE to its end. Any worker may read it; a change of more than one field locks the object,
/// which costs no memory. Its timer belongs to <see cref="Worker"/>. It outlasts the program that made it.
/// </summary>
internal sealed class Dialog(Worker worker, ulong callKey, DialogTexts texts) : TimerEntry
{
    /// <summary>The CSeq of a party that has sent no request and no 2xx.</summary>
    public const long NoCSeq = -1;

    private long _callerCSeq = NoCSeq;
    private long _calleeCSeq = NoCSeq;
    private byte _callerFailedPings;
    private byte _calleeFailedPings;
    private int _marks;
    private int _holds;

    public Worker Worker => worker;

    /// <summary>The key of its Call-ID.</summary>
    public ulong CallKey => callKey;

    public DialogId Id { get; set; }

    /// <summary>The next one with the same Call-ID.</summary>
    public Dialog? Sibling { get; set; }

    public DialogTexts Texts { get; set; } = texts;

    public DialogState State { get; set; } = DialogState.Unconfirmed;

    public bool IsEarly => State is DialogState.Unconfirmed or DialogState.Early;

    public bool IsAnswered => State is DialogState.Answered or DialogState.Confirmed;

    public DialogProperties Properties { get; set; }

    /// <summary>The flags of <c>dlg_setflag</c>.</summary>
    public uint Flags { get; set; }

    /// <summary>The seconds that it may last once it is answered, or from its last request.</summary>
    public uint Lifetime { get; set; }

    /// <summary>In seconds since 1970, as are the next three. Those are 0 until it happens.</summary>
    public uint Now => (uint)worker.Loop.UtcNow.ToUnixTimeSeconds();

    public uint CreatedAt { get; set; } = (uint)worker.Loop.UtcNow.ToUnixTimeSeconds();

    public uint AnsweredAt { get; set; }

    public uint EndedAt { get; set; }

    /// <summary>In milliseconds since 1970; 0 until it is answered.</summary>
    public long ExpiresAt { get; set; }

    /// <summary>In seconds since 1970; 0 before the first.</summary>
    public uint PingedAt { get; set; }

    /// <summary>The name of the route that runs when its time is up.</summary>
    public string? TimeoutRoute { get; set; }

    /// <summary>The transaction that began it, while there is one.</summary>
    public TransactionId Invite { get; set; }

    public VariableList Variables { get; set; }

    /// <summary>Replaced as a whole.</summary>
    public Membership[] Profiles { get; set; } = [];

    /// <summary>The runs and transactions that keep it in the table after its end.</summary>
    public int Holds => Volatile.Read(ref _holds);

    public long CSeqOf(Side side) => side == Side.Caller ? _callerCSeq : _calleeCSeq;

    public void SetCSeq(Side side, long number) => (side == Side.Caller ? ref _callerCSeq : ref _calleeCSeq) = number;

    public int FailedPingsOf(Side side) => side == Side.Caller ? _callerFailedPings : _calleeFailedPings;

    public void SetFailedPings(Side side, int count) =>
        (side == Side.Caller ? ref _callerFailedPings : ref _calleeFailedPings) = byte.CreateSaturating(count);

    public bool Has(DialogMarks mark) => (Volatile.Read(ref _marks) & (int)mark) != 0;

    /// <summary>False if it had the mark already.</summary>
    public bool Mark(DialogMarks mark) => (Interlocked.Or(ref _marks, (int)mark) & (int)mark) == 0;

    /// <summary>False if it did not have the mark.</summary>
    public bool Unmark(DialogMarks mark) => (Interlocked.And(ref _marks, ~(int)mark) & (int)mark) != 0;

    public void Hold() => Interlocked.Increment(ref _holds);

    /// <summary>True if that was the last hold.</summary>
    public bool Release() => Interlocked.Decrement(ref _holds) == 0;

    /// <summary>Which party sends a request with these tags, or null if they are another dialog's.</summary>
    public Side? SenderOf(ReadOnlySpan<byte> fromTag, ReadOnlySpan<byte> toTag)
    {
        DialogTexts known = Texts;
        ReadOnlySpan<byte> caller = known[Side.Caller, LegPart.Tag].Span;
        ReadOnlySpan<byte> callee = known[Side.Callee, LegPart.Tag].Span;

        // Until the answer, any branch of a fork may be the callee.
        bool isAnyCallee = callee.IsEmpty && State != DialogState.Deleted;
        if (fromTag.SequenceEqual(caller) && (toTag.IsEmpty || isAnyCallee || toTag.SequenceEqual(callee)))
        {
            return Side.Caller;
        }

        return toTag.SequenceEqual(caller) && (isAnyCallee || fromTag.SequenceEqual(callee)) ? Side.Callee : null;
    }

    protected internal override void OnTimer() => DialogTimeouts.OnTimer(this);
}
