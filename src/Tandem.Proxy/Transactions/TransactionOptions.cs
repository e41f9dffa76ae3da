using Tandem.Script.Runtime;

namespace Tandem.Proxy.Transactions;

/// <summary>
/// What a script has asked for one transaction. Times are milliseconds; 0 and null leave it to the module.
/// </summary>
internal struct TransactionOptions
{
    public int FinalTimeout { get; set; }

    public int InviteTimeout { get; set; }

    public int T1 { get; set; }

    public int T2 { get; set; }

    public int InviteLifetime { get; set; }

    public int OtherLifetime { get; set; }

    /// <summary>The routes are handed to each branch as it is made.</summary>
    public Route? OnBranch { get; set; }

    public Route? OnReply { get; set; }

    public Route? OnFailure { get; set; }

    public Route? OnBranchFailure { get; set; }

    public bool? SendsTrying { get; set; }

    public bool? Ignores6xx { get; set; }

    public bool? CopiesCancelReason { get; set; }

    /// <summary>A host's further addresses are not tried.</summary>
    public bool ForbidsFailover { get; set; }

    /// <summary>A failed relay is left for the script to answer.</summary>
    public bool HidesErrors { get; set; }

    /// <summary>
    /// With <c>reparse_invite</c> off, CANCEL and ACK still take From and To from the INVITE as sent.
    /// </summary>
    public bool UsesSentHeaders { get; set; }

    /// <summary>
    /// A copy of the whole would mark its transaction for the next collection to look at, and so lengthen that pause.
    /// </summary>
    public void CopyFrom(in TransactionOptions other)
    {
        (FinalTimeout, InviteTimeout, T1, T2) = (other.FinalTimeout, other.InviteTimeout, other.T1, other.T2);
        (InviteLifetime, OtherLifetime) = (other.InviteLifetime, other.OtherLifetime);
        (OnBranch, OnReply) = (other.OnBranch, other.OnReply);
        (OnFailure, OnBranchFailure) = (other.OnFailure, other.OnBranchFailure);
        (SendsTrying, Ignores6xx, CopiesCancelReason) = (other.SendsTrying, other.Ignores6xx, other.CopiesCancelReason);
        (ForbidsFailover, HidesErrors) = (other.ForbidsFailover, other.HidesErrors);
        UsesSentHeaders = other.UsesSentHeaders;
    }
}
