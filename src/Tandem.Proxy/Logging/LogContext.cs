using Tandem.Script.Runtime;

namespace Tandem.Proxy;

/// <summary>What an entry is about. The default is an entry about no message.</summary>
internal readonly ref struct LogContext
{
    /// <summary>The value of <c>log_prefix</c>.</summary>
    public Text Prefix { get; init; }

    /// <summary>The worker's number from 1, or 0 outside any.</summary>
    public int Worker { get; init; }

    public ReadOnlySpan<byte> CallId { get; init; }

    public Place? Place { get; init; }

    /// <summary>The call and the script's line. A made-up message belongs to no call.</summary>
    public static LogContext Of(Run run) => new()
    {
        CallId = run.Has(MessageMarks.Placeholder) ? default : run.Message[run.Message.CallId],
        Place = run.Place,
    };

    /// <summary>The call of a message that has not been parsed.</summary>
    public static LogContext Of(ReadOnlySpan<byte> message) => new() { CallId = Steering.FindCallId(message) };
}
