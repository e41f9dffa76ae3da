using Tandem.Proxy.Transactions;

namespace Tandem.Modules.PvHeaders;

/// <summary>Carries a reply's headers from <c>t_suspend</c> to <c>t_continue</c>, which is another run.</summary>
internal sealed class SuspendedReply
{
    private Branch? _branch;
    private int _code;
    private Stage? _stage;

    public static void Keep(Run run, Transaction transaction, Branch branch)
    {
        if (transaction.Suspended != branch || !run.State<TransactionContext>().HoldsReplyBack)
        {
            return;
        }

        if (transaction.FindState<SuspendedReply>() is not { } kept)
        {
            transaction.AddState(kept = new SuspendedReply());
        }

        (kept._branch, kept._code, kept._stage) = (branch, run.Message.StatusCode, Stages.Of(run));
    }

    public static void Resume(Run run, Transaction transaction, Branch branch)
    {
        if (transaction.Suspended is null
            && transaction.FindState<SuspendedReply>() is { _stage: { } stage } kept
            && kept._branch == branch
            && kept._code == run.Message.StatusCode)
        {
            Stages.Resume(run, stage);
            kept._stage = null;
        }
    }
}
