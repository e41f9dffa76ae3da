using Tandem.Proxy.Transactions;
using Tandem.Script.Operands;

namespace Tandem.Modules.Tm;

/// <summary>What has happened to a transaction and its branches.</summary>
[Module("tm")]
internal sealed class StatusFunctions(TransactionLayer layer)
{
    /// <summary>
    /// Whether a pattern matches the code of this reply, the winning failure, or the last reply sent.
    /// </summary>
    [Function("t_check_status")]
    public bool CheckStatus(Run run, CaselessPattern pattern) =>
        layer.Current(run) is not null && pattern.Pattern.IsMatch(run.Arena.Spell(layer.StatusOf(run)).Span);

    /// <summary>Returns the code that <c>t_check_status()</c> would test, or -1 if there is none.</summary>
    [Function("t_get_status_code")]
    public int GetStatus(Run run) =>
        run.Kind != RouteKind.Branch && layer.StatusOf(run) is > 0 and var code ? code : -1;

    /// <summary>Whether any branch has got a reply with this code.</summary>
    [Function("t_grep_status")]
    public bool AnyHasStatus(Run run, int code) => Any(run, branch => branch.HasReplied && branch.Status == code);

    /// <summary>In a failure route, whether the winning branch timed out.</summary>
    [Function("t_branch_timeout", Routes.Failure)]
    public static bool HasTimedOut(Run run) => run.State<TransactionContext>().FailedBranch is { HasTimedOut: true };

    /// <summary>In a failure route, whether the winning branch had any reply before its failure.</summary>
    [Function("t_branch_replied", Routes.Failure)]
    public static bool HasReplied(Run run) => run.State<TransactionContext>().FailedBranch is { HasReplied: true };

    /// <summary>Whether any branch timed out.</summary>
    [Function("t_any_timeout")]
    public bool AnyTimedOut(Run run) => Any(run, branch => branch.HasTimedOut);

    /// <summary>Whether any branch had a reply before the one that is being handled.</summary>
    [Function("t_any_replied")]
    public bool AnyReplied(Run run) => Any(run, branch => branch.HasReplied);

    /// <summary>Whether a CANCEL came for the transaction.</summary>
    [Function("t_is_canceled")]
    public bool IsCancelled(Run run) => layer.Current(run) is { IsCancelled: true };

    /// <summary>Whether the transaction has reached its greatest lifetime.</summary>
    [Function("t_is_expired")]
    public bool IsExpired(Run run) => layer.Current(run) is { } transaction && transaction.Now >= transaction.ExpiresAt;

    /// <summary>Whether an earlier reply of the transaction is suspended.</summary>
    [Function("t_is_retr_async_reply")]
    public bool HasSuspendedReply(Run run) => layer.Current(run) is { Suspended.HasSavedReply: true };

    private bool Any(Run run, Predicate<Branch> test)
    {
        foreach (Branch branch in layer.Current(run) is { } transaction ? transaction.Branches : default)
        {
            if (test(branch))
            {
                return true;
            }
        }

        return false;
    }
}
