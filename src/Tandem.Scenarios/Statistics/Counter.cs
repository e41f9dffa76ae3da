namespace Tandem.Scenarios.Statistics;

/// <summary>The names and the order are those of the columns in SIPp's statistics file.</summary>
internal enum Counter
{
    IncomingCall,
    OutgoingCall,
    SuccessfulCall,
    FailedCall,
    FailedCannotSendMessage,
    FailedMaxUDPRetrans,
    FailedTcpConnect,
    FailedTcpClosed,
    FailedUnexpectedMessage,
    FailedCallRejected,
    FailedCmdNotSent,
    FailedRegexpDoesntMatch,
    FailedRegexpShouldntMatch,
    FailedRegexpHdrNotFound,
    FailedOutboundCongestion,
    FailedTimeoutOnRecv,
    FailedTimeoutOnSend,
    FailedTestDoesntMatch,
    FailedTestShouldntMatch,
    FailedStrcmpDoesntMatch,
    FailedStrcmpShouldntMatch,
    OutOfCallMsgs,
    DeadCallMsgs,
    Retransmissions,
    AutoAnswered,
    Warnings,
    FatalErrors,
    WatchdogMajor,
    WatchdogMinor,
}

internal enum StepEvent
{
    /// <summary>Its message was sent or received, or its pause began.</summary>
    Done,
    Repeated,
    TimedOut,
    Unexpected,
    Lost,
}
