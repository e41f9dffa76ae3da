using Tandem.Scenarios.Statistics;

namespace Tandem.Scenarios.Calls;

/// <summary>Ends one call as failed, from within an action or a keyword.</summary>
internal sealed class CallException(string message, Counter cause = Counter.FailedCallRejected) : Exception(message)
{
    public Counter Cause => cause;
}
