using System.Runtime.InteropServices;

namespace Tandem.Proxy.Transactions;

/// <summary>
/// A request that is handled statefully: its server transaction and its branches (RFC 3261's response context). It
/// belongs to one worker, and has one timer for the earliest of all that it waits for.
/// </summary>
internal sealed class Transaction : TimerEntry
{
    // The bytes of this object and of the parts that are made with it, which the collector leaves side by side.
    private const int Footprint = 1088;

    private readonly int _slot;
    private Branch[] _branches = [new Branch(0)];
    private int _branchCount;
    private TransactionOptions _options;
    private List<object>? _states;
    private int _holds;

    public Transaction(Worker worker, int slot)
    {
        _slot = slot;
        Worker = worker;
        Server = new ServerTransaction(this);
    }

    public Worker Worker { get; }

    /// <summary>The <c>tm</c> of the program that began it, and under which it ends.</summary>
    public TransactionLayer Layer { get; private set; } = null!;

    public TransactionSettings Settings => Layer.Settings;

    public TransactionId Id { get; private set; }

    public RequestKey Key { get; private set; }

    /// <summary>The call whose parked runs hold back its replies and timers.</summary>
    public ulong CallKey { get; set; }

    public SipMethod Method { get; private set; }

    public bool IsInvite => Method == SipMethod.Invite;

    /// <summary>It is a received INVITE outside any dialog.</summary>
    public bool IsInitialInvite { get; set; }

    public bool IsLive { get; private set; }

    /// <summary>The request was made here.</summary>
    public bool IsLocal => Outcome is not null;

    /// <summary>Set for a local request; gets its final reply.</summary>
    public TaskCompletionSource<LocalOutcome>? Outcome { get; set; }

    /// <summary>Replies end here: the request was made here, or is a replica.</summary>
    public bool AbsorbsReplies { get; set; }

    public SavedMessage Request { get; } = new();

    public ServerTransaction Server { get; }

    public ReadOnlySpan<Branch> Branches => _branches.AsSpan(0, _branchCount);

    public bool HasPendingBranch => Branches.FindPending() is not null;

    /// <summary>The first branch of the latest round of serial forking.</summary>
    public int RoundStart { get; set; }

    public ref TransactionOptions Options => ref _options;

    public uint Flags { get; set; }

    public ulong ExtendedFlags { get; set; }

    public AttributeSet? Attributes { get; set; }

    /// <summary>Its 2xx begins a call whose later requests come through this server.</summary>
    public bool StartsCall { get; set; }

    /// <summary>A CANCEL came for it.</summary>
    public bool IsCancelled { get; set; }

    /// <summary>The branch that waits for <c>t_continue</c>.</summary>
    public Branch? Suspended { get; set; }

    /// <summary>A module needs a 408 on timeout even with <c>noisy_ctimer</c> off.</summary>
    public bool IsNoisy { get; set; }

    /// <summary>
    /// A module needs <see cref="TransactionEvents.Failure"/>, for which the request is parsed again.
    /// </summary>
    public bool IsFailureWatched { get; set; }

    public long CreatedAt { get; private set; }

    /// <summary>When the wait for stray copies ends; never while it is active.</summary>
    public long EndsAt { get; private set; }

    public bool IsWaiting => EndsAt != Retransmission.Never;

    /// <summary>The next one with the same Call-ID and CSeq.</summary>
    public Transaction? Sibling { get; set; }

    public long Now => Worker.Loop.Now;

    public BlockPool Pool => Worker.Transactions.Pool;

    public int T1 => OrDefault(_options.T1, Settings.T1);

    public int T2 => OrDefault(_options.T2, Settings.T2);

    public int FinalTimeout => OrDefault(_options.FinalTimeout, Settings.FinalTimeout);

    public int InviteTimeout => OrDefault(_options.InviteTimeout, Settings.InviteTimeout);

    public long ExpiresAt => CreatedAt + (IsInvite
        ? OrDefault(_options.InviteLifetime, Settings.InviteLifetime)
        : OrDefault(_options.OtherLifetime, Settings.OtherLifetime));

    /// <summary>What a module has noted about it; null if nothing.</summary>
    public T? FindState<T>()
        where T : class
    {
        foreach (object state in CollectionsMarshal.AsSpan(_states))
        {
            if (state is T found)
            {
                return found;
            }
        }

        return null;
    }

    public void AddState(object state) => (_states ??= []).Add(state);

    /// <summary>Lends a run that has the request as it was saved, with the transaction's flags and AVPs.</summary>
    /// <param name="outer">The run inside which it is used, whose <c>$var</c> it shares.</param>
    public RunLease LendRequest(Run? outer = null) => Lend(Request, outer);

    public RunLease Lend(SavedMessage message, Run? outer)
    {
        Run run = Worker.Begin(Layer.Program, outer?.Worker == Worker ? outer.Locals : null);
        message.LoadInto(run);
        Attach(run);
        run.State<TransactionContext>().IsOwner = message == Request;
        run.Observe();
        return new RunLease(run);
    }

    /// <summary>Gives a run the transaction's flags and AVPs.</summary>
    public void Attach(Run run)
    {
        run.Transaction = this;
        run.SharesAttributes = true;
        run.CallKey = CallKey;
        run.Flags = Flags;
        run.ExtendedFlags = ExtendedFlags;
    }

    public void TakeFlags(Run run) => Flags = run.Flags;

    /// <summary>As in Kamailio, not after a branch or failure route, which need <c>t_flush_xflags</c>.</summary>
    public void TakeExtendedFlags(Run run) => ExtendedFlags = run.ExtendedFlags;

    public Branch AddBranch()
    {
        if (_branchCount == _branches.Length)
        {
            _branches = [.. _branches, new Branch(_branchCount)];
        }

        Branch branch = _branches[_branchCount++];
        branch.OnReply = _options.OnReply;
        branch.OnFailure = _options.OnFailure;
        branch.OnBranchFailure = _options.OnBranchFailure;
        return branch;
    }

    public ReadOnlySpan<byte> WriteBranchId(int branch, Span<byte> text) =>
        new BranchId(Id, branch).Write(Layer.BranchMark, text);

    public bool Send(in Hop hop, ReadOnlySpan<byte> message) => Worker.Send(Layer.Program, hop, message);

    /// <summary>Nothing more is to be done but to absorb stray copies for <c>wt_timer</c>.</summary>
    public void Wait()
    {
        if (!IsWaiting)
        {
            EndsAt = Now + Settings.WaitTime;
            Server.StopRetransmitting();
            Layer.Counters.Waiting.Add(Worker);
        }
    }

    /// <summary>Stops every branch's timers, and gives back what only an unanswered transaction needs.</summary>
    public void Settle()
    {
        Suspended = null;
        Request.DropEdits(Pool);
        foreach (Branch branch in Branches)
        {
            branch.StopTimers();

            // The ACK of a failure and a CANCEL are cut from the INVITE.
            if (!branch.Request.IsEmpty && !IsLocal && (!IsInvite || branch.Status is >= 200 and < 300))
            {
                branch.Shrink(Pool);
            }
        }
    }

    /// <summary>Call before its first use for a message or a timer: it has left the caches since the last.</summary>
    public Transaction Fetch()
    {
        Prefetch.From(this, Footprint);
        return this;
    }

    /// <summary>Keeps the object from being used for another transaction.</summary>
    public void Hold() => _holds++;

    /// <summary>Ends a hold, and sets the timer for whatever was changed under it.</summary>
    public void Release()
    {
        _holds--;
        if (IsLive)
        {
            Reschedule();
        }
        else if (_holds == 0)
        {
            Clear();
        }
    }

    /// <summary>Ends it now. Call under a hold.</summary>
    public void End()
    {
        if (!IsLive)
        {
            return;
        }

        Wait();
        Layer.Events.RaiseEnded(this);
        IsLive = false;
        Outcome?.TrySetResult(new LocalOutcome(408, []));
        Worker.Loop.Timers.Cancel(this);
        Worker.Transactions.Unlink(this);
        Layer.Counters.Waiting.Add(Worker, -1);
        Layer.Counters.Freed.Add(Worker);
    }

    internal void Open(TransactionLayer layer, RequestKey key, SipMethod method)
    {
        Layer = layer;
        Key = key;
        Method = method;
        Id = TransactionId.Of(Worker.Index, _slot, (uint)Worker.Random.Next(1, int.MaxValue));
        IsLive = true;
        CreatedAt = Now;
        EndsAt = Retransmission.Never;
    }

    protected internal override void OnTimer()
    {
        Fetch();
        if (Worker.Gate.IsClosed(CallKey))
        {
            TransactionTimers.Defer(this);
        }
        else
        {
            TransactionTimers.Fire(this);
        }
    }

    private static int OrDefault(int chosen, int usual) => chosen > 0 ? chosen : usual;

    private void Reschedule()
    {
        bool isUnanswered = !IsWaiting && Server.Status < 200;
        long dueAt = Math.Min(isUnanswered ? ExpiresAt : EndsAt, Server.NextDueAt);
        foreach (Branch branch in Branches)
        {
            dueAt = Math.Min(dueAt, branch.NextDueAt);
        }

        if (!IsScheduled || dueAt != DueAt)
        {
            Worker.Loop.Timers.Schedule(this, Math.Clamp(dueAt - Now, 0, TimerWheel.MaxDelay));
        }
    }

    private void Clear()
    {
        foreach (Branch branch in Branches)
        {
            branch.Clear(Pool);
        }

        Request.Clear(Pool);
        Server.Clear();
        _branchCount = RoundStart = 0;
        _options = default;
        _states?.Clear();
        Flags = 0;
        ExtendedFlags = 0;
        Worker.SpareAttributes.Return(Attributes);
        Attributes = null;
        Outcome = null;
        Suspended = null;
        Layer = null!;
        AbsorbsReplies = IsCancelled = IsNoisy = IsFailureWatched = StartsCall = IsInitialInvite = false;
        Worker.Transactions.Recycle(this);
    }
}
