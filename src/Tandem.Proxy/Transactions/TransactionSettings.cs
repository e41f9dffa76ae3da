using Tandem.Proxy.Gateways;

namespace Tandem.Proxy.Transactions;

/// <summary>The parameters of <c>tm</c> that transactions obey. Times are milliseconds.</summary>
[Module("tm")]
[NoEffect("delete_timer", "unix_tx_timeout", "exec_time_check", "reply_relay_mode", "reply_matching")]

// In Kamailio too these do nothing without use_dst_blocklist, and the last without a module's UAC.
[NoEffect("blst_503", "blst_503_def_timeout", "blst_503_min_timeout", "blst_503_max_timeout", "blst_methods_add")]
[NoEffect("blst_methods_lookup", "pass_provisional_replies")]

// A branch that fails over always gets the Via of the socket that it leaves by.
[NoEffect("reparse_on_dns_failover", "dns_reuse_rcv_socket")]

// Kamailio too calls no KEMI function from a native config.
[NoEffect("event_callback", "event_callback_lres_sent", "evcb_local_ack_sent")]
[Refused(MemberKind.Parameter, "a CANCEL is always made anew for each hop", "e2e_cancel_hop_by_hop", Unless = "1")]
[Refused(
    MemberKind.Parameter,
    "the server's own ACK and CANCEL are made in one way, and run no route",
    "local_ack_branch_mode", "headers_mode", "evlreq_mode",
    Unless = "0")]
[Refused(MemberKind.Function, "the 2xx of a local INVITE always gets its ACK", "t_set_no_auto_ack", "t_uac_ack_local")]
[Refused(MemberKind.Function, "call msg_apply_changes() before the relay", "t_msg_apply_changes")]
internal sealed class TransactionSettings
{
    private ReplyCodes _failoverCodes = ReplyCodes.Success;

    /// <summary>What a 3xx adds to each contact: 1 for its branch flags, 2 for its path.</summary>
    [Parameter("rich_redirect", Min = 0, Max = 3)]
    public int RedirectDetails { get; set; }

    /// <summary>
    /// How long a branch waits for any reply, a non-INVITE for its final one, and a failure for its ACK.
    /// </summary>
    [Parameter("fr_timer", Min = 1, Runtime = true)]
    public int FinalTimeout { get; set; } = 30_000;

    /// <summary>How long an INVITE waits for its final reply after a provisional one.</summary>
    [Parameter("fr_inv_timer", Min = 1, Runtime = true)]
    public int InviteTimeout { get; set; } = 120_000;

    /// <summary>The longest that an INVITE stays unanswered, over all its branches.</summary>
    [Parameter("max_inv_lifetime", Min = 1, Runtime = true)]
    public int InviteLifetime { get; set; } = 180_000;

    /// <summary>The longest that a request other than INVITE stays unanswered.</summary>
    [Parameter("max_noninv_lifetime", Min = 1, Runtime = true)]
    public int OtherLifetime { get; set; } = 32_000;

    /// <summary>How long a finished transaction absorbs stray copies.</summary>
    [Parameter("wt_timer", Min = 0, Runtime = true)]
    public int WaitTime { get; set; } = 5000;

    /// <summary>The first interval between retransmissions.</summary>
    [Parameter("retr_timer1", Min = 1, Runtime = true)]
    public int T1 { get; set; } = 500;

    /// <summary>The longest interval between retransmissions.</summary>
    [Parameter("retr_timer2", Min = 1, Runtime = true)]
    public int T2 { get; set; } = 4000;

    /// <summary>An AVP that overrides <c>fr_timer</c>, in seconds.</summary>
    [Parameter("fr_timer_avp")]
    public AvpName? FinalTimeoutAvp { get; set; }

    /// <summary>An AVP that overrides <c>fr_inv_timer</c>, in seconds.</summary>
    [Parameter("fr_inv_timer_avp")]
    public AvpName? InviteTimeoutAvp { get; set; }

    /// <summary>Whether an INVITE whose one branch never replied gets a 408, and is not just forgotten.</summary>
    [Parameter("noisy_ctimer", Runtime = true)]
    public bool IsNoisy { get; set; } = true;

    /// <summary>Whether a repeated provisional reply restarts <c>fr_inv_timer</c> too.</summary>
    [Parameter("restart_fr_on_each_reply", Runtime = true)]
    public bool RestartsOnEachReply { get; set; } = true;

    /// <summary>Whether a relayed INVITE gets a 100 at once.</summary>
    [Parameter("auto_inv_100", Runtime = true)]
    public bool SendsTrying { get; set; } = true;

    /// <summary>The reason phrase of the 100 that <c>auto_inv_100</c> sends.</summary>
    [Parameter("auto_inv_100_reason", Runtime = true)]
    public Text TryingReason { get; set; } = Text.From("trying -- your call is important to us");

    /// <summary>Whether a callee's 100 is passed upstream.</summary>
    [Parameter("relay_100", Runtime = true)]
    public bool RelaysTrying { get; set; }

    /// <summary>The code of a branch that times out.</summary>
    [Parameter("reply_408_code", Min = 300, Max = 699)]
    public int TimeoutCode { get; set; } = 408;

    /// <summary>The reason phrase of a branch that times out.</summary>
    [Parameter("reply_408_reason")]
    public Text TimeoutReason { get; set; } = Text.From("Request Timeout");

    /// <summary>Whether the challenges of several 401 and 407 replies go upstream together.</summary>
    [Parameter("aggregate_challenges", Runtime = true)]
    public bool GathersChallenges { get; set; } = true;

    /// <summary>Whether CANCEL and ACK are cut from the INVITE as it was sent, and not as it was received.</summary>
    [Parameter("reparse_invite", Runtime = true)]
    public bool CutsFromSentInvite { get; set; } = true;

    /// <summary>The INVITE's headers whose names start so go into its CANCEL and ACK too.</summary>
    [Parameter("ac_extra_hdrs", Runtime = true)]
    public Text ExtraHeaderPrefix { get; set; }

    /// <summary>
    /// A cancelled branch that has not replied: 0 fails at once, 1 is awaited, 2 gets the CANCEL anyway.
    /// </summary>
    [Parameter("cancel_b_method", Min = 0, Max = 2, Runtime = true)]
    public int CancelMethod { get; set; } = 1;

    /// <summary>A CANCEL that matches nothing is relayed with state (0), without (1), or dropped (2).</summary>
    [Parameter("unmatched_cancel", Min = 0, Max = 2, Runtime = true)]
    public int UnmatchedCancel { get; set; }

    /// <summary>Whether a CANCEL that a final reply causes names that reply in a Reason header.</summary>
    [Parameter("local_cancel_reason", Runtime = true)]
    public bool AddsCancelReason { get; set; } = true;

    /// <summary>Whether the Reason of a received CANCEL is passed on.</summary>
    [Parameter("e2e_cancel_reason", Runtime = true)]
    public bool CopiesCancelReason { get; set; } = true;

    /// <summary>The <c>onreply_route</c> for replies that match no transaction.</summary>
    [Parameter("on_sl_reply")]
    public string? StrayReplyRoute { get; set; }

    /// <summary>Whether RFC 2543 matching compares the Request-URI.</summary>
    [Parameter("ruri_matching", Runtime = true)]
    public bool MatchesUri { get; set; } = true;

    /// <summary>Whether RFC 2543 matching compares the top Via.</summary>
    [Parameter("via1_matching", Runtime = true)]
    public bool MatchesVia { get; set; } = true;

    /// <summary>Whether a reply must have its request's Call-ID.</summary>
    [Parameter("callid_matching", Runtime = true)]
    public bool MatchesCallId { get; set; }

    /// <summary>Whether requests are matched by Call-ID and CSeq alone.</summary>
    [Parameter("callid_cseq_matching", Runtime = true)]
    public bool MatchesByCSeq { get; set; }

    /// <summary>Whether a 6xx leaves the other branches ringing.</summary>
    [Parameter("disable_6xx_block", Runtime = true)]
    public bool Ignores6xx { get; set; }

    /// <summary>
    /// The ACK of a local INVITE goes by Contact (0), where the INVITE went (1), or to the 2xx's source (2).
    /// </summary>
    [Parameter("local_ack_mode", Min = 0, Max = 2, Runtime = true)]
    public int LocalAckMode { get; set; }

    /// <summary>
    /// Which earlier failures a new round of branches forgets: none (0), the last round's (2), or all.
    /// </summary>
    [Parameter("failure_reply_mode", Min = 0, Max = 3)]
    public int FailureReplyMode { get; set; } = 3;

    /// <summary>How much worse a local timeout ranks than a reply; a class of codes is worth 1000.</summary>
    [Parameter("faked_reply_prio", Min = -100_000, Max = 100_000)]
    public int OwnReplyPenalty { get; set; }

    /// <summary>Whether a 503 goes upstream as a 500.</summary>
    [Parameter("remap_503_500")]
    public bool Hides503 { get; set; } = true;

    /// <summary>
    /// Whether a branch that cannot be sent times out into the failure route, and the relay succeeds.
    /// </summary>
    [Parameter("failure_exec_mode")]
    public bool TimesOutUnsent { get; set; }

    /// <summary>
    /// Whether a failed relay is answered only when the script ends, so that the script may answer first.
    /// </summary>
    [Parameter("delayed_reply")]
    public bool DelaysErrorReply { get; set; } = true;

    /// <summary>Whether a local request runs the failure route that <c>tm:local-request</c> arms.</summary>
    [Parameter("enable_uac_fr")]
    public bool LocalRequestsFailOver { get; set; }

    /// <summary>The replies besides 503 on which <c>use_dns_failover</c> goes on, as <c>code=403;class=5</c>.</summary>
    [Parameter("failover_reply_codes")]
    public void SetFailoverCodes(string rules) => _failoverCodes = ReplyCodes.ParseRules(rules, passOver: _ => { });

    public bool FailsOverOn(int failure) => failure == 503 || _failoverCodes.Contains(failure);

    public void ReadTimerAvps(Run run, ref TransactionOptions options)
    {
        options.FinalTimeout = Read(run, FinalTimeoutAvp) ?? options.FinalTimeout;
        options.InviteTimeout = Read(run, InviteTimeoutAvp) ?? options.InviteTimeout;
    }

    private static int? Read(Run run, AvpName? name)
    {
        long? seconds = name is null ? null : run.Avps.Read(name.Value).Number;
        return seconds is > 0 and < int.MaxValue / 1000 ? (int)seconds * 1000 : null;
    }
}
