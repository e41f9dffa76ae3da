using Tandem.Proxy.Transactions;

namespace Tandem.Modules.Tm;

/// <summary>
/// Overrides the module's parameters for one transaction. Times are milliseconds, and 0 changes nothing.
/// </summary>
[Module("tm")]
internal static class OptionFunctions
{
    /// <summary>
    /// Sets <c>fr_inv_timer</c> and <c>fr_timer</c> for this transaction. Branches that are under way start their wait
    /// anew.
    /// </summary>
    [Function("t_set_fr")]
    public static void SetTimeouts(Run run, [SerName] int invite, [SerName] int other = 0)
    {
        ref TransactionOptions options = ref TransactionContext.OptionsOf(run);
        options.InviteTimeout = invite > 0 ? invite : options.InviteTimeout;
        options.FinalTimeout = other > 0 ? other : options.FinalTimeout;
        RestartWaits(run, afterProvisional: invite > 0, beforeAny: other > 0);
    }

    /// <summary>Undoes <c>t_set_fr</c>.</summary>
    [Function("t_reset_fr")]
    public static void ResetTimeouts(Run run)
    {
        ref TransactionOptions options = ref TransactionContext.OptionsOf(run);
        options.InviteTimeout = options.FinalTimeout = 0;
        RestartWaits(run, afterProvisional: true, beforeAny: true);
    }

    /// <summary>Sets <c>max_inv_lifetime</c> and <c>max_noninv_lifetime</c> for this transaction.</summary>
    [Function("t_set_max_lifetime")]
    public static void SetLifetimes(Run run, [SerName] int invite, [SerName] int other)
    {
        ref TransactionOptions options = ref TransactionContext.OptionsOf(run);

        // For a transaction that is under way, the time counts from now.
        long age = run.Transaction is { } transaction ? transaction.Now - transaction.CreatedAt : 0;
        options.InviteLifetime = invite > 0 ? int.CreateSaturating(age + invite) : options.InviteLifetime;
        options.OtherLifetime = other > 0 ? int.CreateSaturating(age + other) : options.OtherLifetime;
    }

    /// <summary>Undoes <c>t_set_max_lifetime</c>.</summary>
    [Function("t_reset_max_lifetime")]
    public static void ResetLifetimes(Run run)
    {
        ref TransactionOptions options = ref TransactionContext.OptionsOf(run);
        options.InviteLifetime = options.OtherLifetime = 0;
    }

    /// <summary>Sets <c>retr_timer1</c> and <c>retr_timer2</c> for this transaction.</summary>
    [Function("t_set_retr")]
    public static void SetIntervals(Run run, [SerName] int t1, [SerName] int t2)
    {
        ref TransactionOptions options = ref TransactionContext.OptionsOf(run);
        options.T1 = t1 > 0 ? t1 : options.T1;
        options.T2 = t2 > 0 ? t2 : options.T2;
    }

    /// <summary>Undoes <c>t_set_retr</c>.</summary>
    [Function("t_reset_retr")]
    public static void ResetIntervals(Run run)
    {
        ref TransactionOptions options = ref TransactionContext.OptionsOf(run);
        options.T1 = options.T2 = 0;
    }

    /// <summary>Sets <c>auto_inv_100</c> for this transaction.</summary>
    [Function("t_set_auto_inv_100")]
    public static void SetTrying(Run run, int isOn) => TransactionContext.OptionsOf(run).SendsTrying = isOn != 0;

    /// <summary>Sets <c>disable_6xx_block</c> for this transaction.</summary>
    [Function("t_set_disable_6xx")]
    public static void Ignore6xx(Run run, int isOn) => TransactionContext.OptionsOf(run).Ignores6xx = isOn != 0;

    /// <summary>With 1, a branch that fails is not tried again at its host's next address.</summary>
    [Function("t_set_disable_failover")]
    public static void ForbidFailover(Run run, int isOn) =>
        TransactionContext.OptionsOf(run).ForbidsFailover = isOn != 0;

    /// <summary>With 1, a relay that fails is left for the script to answer.</summary>
    [Function("t_set_disable_internal_reply")]
    public static void HideErrors(Run run, int isOn) => TransactionContext.OptionsOf(run).HidesErrors = isOn != 0;

    /// <summary>With 1, the Reason of a received CANCEL is not passed on.</summary>
    [Function("t_set_no_e2e_cancel_reason")]
    public static void HideCancelReason(Run run, int isOn) =>
        TransactionContext.OptionsOf(run).CopiesCancelReason = isOn == 0;

    /// <summary>
    /// CANCEL and ACK take From and To from the INVITE as it was sent, even with <c>reparse_invite</c> off.
    /// </summary>
    [Function("t_use_uac_headers")]
    public static void UseSentHeaders(Run run) => TransactionContext.OptionsOf(run).UsesSentHeaders = true;

    private static void RestartWaits(Run run, bool afterProvisional, bool beforeAny)
    {
        if (run.Transaction is not { } transaction)
        {
            return;
        }

        foreach (Branch branch in transaction.Branches)
        {
            bool isChanged = transaction.IsInvite && branch.Status >= 100 ? afterProvisional : beforeAny;
            if (isChanged && branch.TimesOutAt != Retransmission.Never)
            {
                TransactionTimers.Restart(transaction, branch);
            }
        }
    }
}
