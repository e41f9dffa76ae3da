namespace Tandem.Proxy.Transactions;

/// <summary>Which earlier replies stop competing when a failure route adds a branch.</summary>
internal enum DropReplies
{
    None,
    All,

    /// <summary>Those of the last round of branches.</summary>
    Last,
}

/// <summary>What one run has to do with transactions.</summary>
internal sealed class TransactionContext : RunState
{
    private TransactionOptions _options;

    /// <summary>Options for a transaction that is not yet made.</summary>
    public ref TransactionOptions Options => ref _options;

    /// <summary>The run's message is the request of <see cref="Run.Transaction"/>, and not a copy or a reply.</summary>
    public bool IsOwner { get; set; }

    /// <summary>A relay failed; this is answered when the script ends, unless the script answers.</summary>
    public ForwardError UnansweredError { get; set; }

    /// <summary>In a failure route, the branch whose failure it is about.</summary>
    public Branch? FailedBranch { get; set; }

    public DropReplies DropReplies { get; set; }

    /// <summary>The reply of this run was suspended, or dropped with its transaction, and goes no further.</summary>
    public bool HoldsReplyBack { get; set; }

    /// <summary>The options of the run's transaction, or of the one that it may yet make.</summary>
    public static ref TransactionOptions OptionsOf(Run run) =>
        ref run.Transaction is { } transaction ? ref transaction.Options : ref run.State<TransactionContext>().Options;

    public override void Reset()
    {
        _options = default;
        IsOwner = HoldsReplyBack = false;
        UnansweredError = ForwardError.None;
        FailedBranch = null;
    }
}
