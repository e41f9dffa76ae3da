using Tandem.Scenarios.Messages;
using Tandem.Scenarios.Options;
using Tandem.Scenarios.Statistics;
using Tandem.Scenarios.Steps;

namespace Tandem.Scenarios.Calls;

/// <summary>
/// What becomes of a message that no step waits for: the scenario's handler, or the default behaviours.
/// </summary>
internal sealed class UnexpectedMessages(Worker worker)
{
    /// <summary>Whether <c>-aa</c> or <c>pingreply</c> answers a request that begins so.</summary>
    public static bool IsAutoAnswered(ReadOnlySpan<byte> message, CallOptions options) => message.StartsWith("PING "u8)
        ? options.Behaviours.HasFlag(Behaviours.PingReply)
        : options.AutoAnswers
            && ByteText.Raw(IndexedMessage.FirstWord(message)) is "INFO" or "NOTIFY" or "OPTIONS" or "UPDATE";

    public void Take(Call call, in Origin origin, IndexedMessage message)
    {
        UnexpectedHandler? handler = call.Scenario.Unexpected;
        if (handler is not null && handler.ReturnAddress.NumberIn(call) == 0)
        {
            handler.ReturnAddress.Set(call, call.Index);
            handler.PausedUntil.Set(call, call.State == CallState.Pausing ? call.WaitEnd : 0);
            Worker.Hold(call, origin, message.Bytes);
            call.GoTo(handler.Index);
            return;
        }

        call.Ladder.Add(Direction.Received, worker.Labels.NumberOf(message.Bytes), worker.Loop.Now);
        if (handler is null && IsAutoAnswered(message.Bytes, call.Options))
        {
            call.Tally.Count(Counter.AutoAnswered);
            worker.Sender.AnswerIncoming(call);
            return;
        }

        call.Tally.Count(call.Steps[call.Index], StepEvent.Unexpected);
        worker.Run.Journal.NoteUnexpected(call.Transport, message.Bytes);
        worker.Run.Files.NoteUnexpectedCode(message.Code);
        if (call.Options.Behaviours.HasFlag(Behaviours.AbortUnexp))
        {
            Abort(call, message);
        }
        else
        {
            worker.Run.Journal.Warn($"Continuing {Describe(call, message)}");
        }
    }

    private static string Describe(Call call, IndexedMessage message)
    {
        string doing = call.State == CallState.Pausing ? "pausing" : $"expecting '{call.Steps[call.Index].Name}'";
        return $"call on unexpected message for Call-Id '{call.IdText}': while {doing} (index {call.Index}),"
            + $" received '{ByteText.Decode(message.Bytes)}'";
    }

    private void Abort(Call call, IndexedMessage message)
    {
        bool isHangUp = message.IsRequestFor("BYE"u8) || message.IsRequestFor("CANCEL"u8);
        int position = Expectation.LastAwaited(call).Position;
        var failure = new Failure(Counter.FailedUnexpectedMessage, "an unexpected message came", position)
        {
            Expected = Expectation.Of(call),
            Came = ByteText.Decode(message.StartLine)
                + (message.IsRequest ? "" : $", for {ByteText.Decode(message.Method)}"),
            LogEntry = isHangUp
                ? $"Aborting call on an unexpected {ByteText.Decode(message.Method)} for call: {call.IdText}"
                : $"Aborting {Describe(call, message)}",
        };
        if (isHangUp && call.Options.Behaviours.HasFlag(Behaviours.Bye))
        {
            worker.Sender.AnswerIncoming(call);
        }

        worker.Views.Keep(call);
        worker.Ending.Fail(call, failure, hangsUp: !isHangUp);
    }
}
