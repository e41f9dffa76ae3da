namespace Tandem.Proxy.Transactions;

/// <summary>
/// Where modules meet a transaction's life, in its order. Handlers run on its worker, and cannot wait.
/// </summary>
internal sealed class TransactionEvents
{
    /// <summary>For a request that was received.</summary>
    public event Action<Run, Transaction>? Created;

    /// <summary>
    /// The branch of <see cref="Run.BranchIndex"/> is begun; <c>branch_route</c> comes next. If it is dropped, the
    /// next branch gets the same number.
    /// </summary>
    public event Action<Run>? BranchBegun;

    /// <summary>A branch has got the run's reply; <c>onreply_route</c> comes next.</summary>
    public event Action<Run, Transaction, Branch>? ReplyIn;

    /// <summary>The script is done with a branch's reply, which is now passed on, kept or held back.</summary>
    public event Action<Run, Transaction, Branch>? ReplyRouted;

    /// <summary>
    /// Every branch has failed, and this one's failure is the best; <c>failure_route</c> comes next. Without that
    /// route, it is raised only if <see cref="Transaction.IsFailureWatched"/>.
    /// </summary>
    public event Action<Run, Transaction, Branch>? Failure;

    /// <summary>
    /// A reply with this code went upstream. The run has that reply, or the request if it was made here.
    /// </summary>
    public event Action<Run, Transaction, int>? ReplyOut;

    /// <summary>The run's ACK is for the transaction's 2xx, and is being passed on.</summary>
    public event Action<Run, Transaction>? Acknowledged;

    public event Action<Transaction>? Ended;

    internal bool WatchesAcks => Acknowledged is not null;

    internal void RaiseCreated(Run run, Transaction transaction) => Created?.Invoke(run, transaction);

    internal void RaiseBranchBegun(Run run) => BranchBegun?.Invoke(run);

    internal void RaiseReplyRouted(Run run, Transaction transaction, Branch branch) =>
        ReplyRouted?.Invoke(run, transaction, branch);

    internal void RaiseReplyIn(Run run, Transaction transaction, Branch branch) =>
        ReplyIn?.Invoke(run, transaction, branch);

    internal void RaiseFailure(Run run, Transaction transaction, Branch branch) =>
        Failure?.Invoke(run, transaction, branch);

    internal void RaiseReplyOut(Run run, Transaction transaction, int code) => ReplyOut?.Invoke(run, transaction, code);

    internal void RaiseAcknowledged(Run run, Transaction transaction) => Acknowledged?.Invoke(run, transaction);

    internal void RaiseEnded(Transaction transaction) => Ended?.Invoke(transaction);
}
