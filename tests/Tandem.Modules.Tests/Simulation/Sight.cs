namespace Tandem.Modules.Tests.Simulation;

/// <summary>What the simulation counts, to show that the races it is about do happen.</summary>
internal enum Sight
{
    CallChecked,
    RequestChecked,
    Datagram,
    Lost,
    Duplicated,
    Delayed,
    Answered,
    Cancelled,
    TimedOut,
    FailedOver,
    Resumed,
    RunsParked,
    CancelBeforeInvite,
    CancelCrossedProvisional,
    CancelCrossedAnswer,
    AnswerAfterAnswer,
    AnswerAfterFailure,
    ByesCrossed,
}
