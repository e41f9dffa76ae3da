using Tandem.Proxy.Transactions;
using Tandem.Script.Variables;

namespace Tandem.Modules.Tmx;

/// <summary>What a script can read of its transaction.</summary>
[Module("tmx")]
internal sealed class TransactionVariables(TransactionLayer layer)
{
    /// <summary>
    /// The branch that the route is about; in a request or failure route, how many came before the next.
    /// </summary>
    [Variable("T_branch_idx", "T(branch_index)")]
    public static Value BranchIndex(Run run) => run.Kind switch
    {
        RouteKind.Request => run.Branches.Count,
        RouteKind.Failure => (run.Transaction?.Branches.Length ?? 0) + run.Branches.Count,
        RouteKind.BranchFailure => run.State<TransactionContext>().FailedBranch?.Index ?? -1,
        RouteKind.CoreReply => -1,
        RouteKind.OnSend when run.Message.IsRequest => -1,
        _ => run.BranchIndex,
    };

    /// <summary>The code of this reply, the winning failure, or the last reply sent; 0 if there is none.</summary>
    [Variable("T_reply_code", "T(reply_code)")]
    public Value Status(Run run) => layer.StatusOf(run);

    /// <summary>The reason phrase of this reply or of the winning failure.</summary>
    [Variable("T_reply_reason", "T(reply_reason)")]
    [FromSender]
    public static Value Reason(Run run)
    {
        if (!run.Message.IsRequest)
        {
            return run.TextOf(run.Message.Reason);
        }

        return run.State<TransactionContext>().FailedBranch is { } failed
            ? run.Arena.Copy(ReplySelection.ReasonOf(run.Transaction!, failed), Origin.Message)
            : Value.Failed;
    }

    /// <summary>In a reply route, the code that the branch got last.</summary>
    [Variable("T_reply_last", "T(reply_last)")]
    public static Value LastStatus(Run run) => run.Kind == RouteKind.OnReply ? run.Message.StatusCode : Value.Failed;

    /// <summary>The location record from which the branch came.</summary>
    [Variable("T_reply_ruid", "T(ruid)")]
    public static Value Ruid(Run run) => BranchOf(run) is { } branch ? Copy(run, branch.Target.Ruid) : Value.Null;

    /// <summary>1 if the winning failure was made up here, as for a timeout.</summary>
    [Variable("T(reply_type)")]
    public static Value ReplyType(Run run)
    {
        if (run.Transaction is null)
        {
            return Value.Null;
        }

        return run.Kind == RouteKind.Failure && run.State<TransactionContext>().FailedBranch is { HasSavedReply: false }
            ? 1
            : 0;
    }

    /// <summary>The first of the two numbers that name the transaction.</summary>
    [Variable("T(id_index)")]
    public Value Index(Run run) => layer.Current(run)?.Id.Index ?? Value.Null;

    /// <summary>The second of the two numbers that name the transaction.</summary>
    [Variable("T(id_label)")]
    public Value Label(Run run) => layer.Current(run)?.Id.Label ?? Value.Null;

    /// <summary>As <c>$T(id_index)</c>, and makes the transaction if there is none.</summary>
    [Variable("T(id_index_n)")]
    public Value IndexOfNew(Run run) => FindOrCreate(run)?.Id.Index ?? Value.Null;

    /// <summary>As <c>$T(id_label)</c>, and makes the transaction if there is none.</summary>
    [Variable("T(id_label_n)")]
    public Value LabelOfNew(Run run) => FindOrCreate(run)?.Id.Label ?? Value.Null;

    /// <summary>The flags of the branch that has replied or failed.</summary>
    [Variable("T_branch(flags)")]
    public static Value BranchFlags(Run run) => BranchOf(run)?.Target.Flags ?? Value.Null;

    /// <summary>In a reply route, the Request-URI of the branch.</summary>
    [Variable("T_branch(uri)")]
    public static Value BranchUri(Run run) =>
        run.Kind == RouteKind.OnReply && BranchOf(run) is { } branch ? Copy(run, branch.Target.Uri) : Value.Null;

    /// <summary>A variable as the transaction's request has it.</summary>
    [Variable("T_req", Key = "variable")]
    [FromSender]
    public Parsed<Variable> OfRequest(VariableSite site) =>
        Within(site, run => layer.Current(run) is { } transaction ? transaction.LendRequest(run) : null);

    /// <summary>In a failure route, a variable as the winning reply has it.</summary>
    [Variable("T_rpl", Key = "variable")]
    [FromSender]
    public static Parsed<Variable> OfReply(VariableSite site) => Within(
        site,
        run => run.State<TransactionContext>().FailedBranch is { HasSavedReply: true, Reply: { } reply }
            ? run.Transaction!.Lend(reply, run)
            : null);

    /// <summary>For a CANCEL, a variable as the INVITE has it.</summary>
    [Variable("T_inv", Key = "variable")]
    [FromSender]
    public Parsed<Variable> OfInvite(VariableSite site) =>
        Within(site, run => layer.FindCancelled(run)?.LendRequest(run));

    private static Parsed<Variable> Within(VariableSite site, Func<Run, RunLease?> lend)
    {
        if (!Variable.Parse(site.Inner ?? Text.Empty, site.Scope).TryGet(out Variable? inner, out Refusal? refusal))
        {
            return refusal;
        }

        return new ComputedVariable(machine =>
        {
            using RunLease? other = lend((Run)machine);
            Value value = other is { } lease ? inner.Evaluate(lease.Run) : Value.Null;
            return value.IsText ? Copy((Run)machine, value.Text) : value;
        });
    }

    private static Text Copy(Run run, Text text) => run.Arena.NewText().Append(text).Finish();

    private static Branch? BranchOf(Run run) => run.Kind == RouteKind.OnReply && run.Transaction is { } transaction
        ? transaction.Branches[run.BranchIndex]
        : run.State<TransactionContext>().FailedBranch;

    private Transaction? FindOrCreate(Run run) => layer.Current(run)
        ?? (run.Kind == RouteKind.Request && run.Message.Method != SipMethod.Ack ? layer.Create(run) : null);
}
