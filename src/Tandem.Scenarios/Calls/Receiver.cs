using Tandem.Scenarios.Authentication;
using Tandem.Scenarios.Messages;
using Tandem.Scenarios.Options;
using Tandem.Scenarios.Statistics;
using Tandem.Scenarios.Steps;

namespace Tandem.Scenarios.Calls;

/// <summary>Finds the step that a message or a command is for, and has the call take it.</summary>
internal sealed class Receiver(Worker worker, StepRunner runner)
{
    private readonly UnexpectedMessages _unexpected = new(worker);

    public void Take(Call call, in Origin origin, ReadOnlySpan<byte> bytes)
    {
        IndexedMessage message = worker.Views.Incoming;
        message.Load(bytes, hasStartLine: !origin.IsTwin);
        if (origin.IsTwin)
        {
            TakeCommand(call, message);
            return;
        }

        Channels.ChannelSet.Adopt(call, origin);
        worker.Run.Journal.NoteTaken(call, bytes);
        ulong print = !call.Retransmits ? 0
            : call.Options.ChecksRepeatsLoosely ? Fingerprint.Loosely(message)
            : Fingerprint.Of(bytes);
        if (print != 0 && TryTakeRepeat(call, message, print))
        {
            return;
        }

        if (call.State == CallState.Pausing && call.Options.IgnoresMessagesInPause)
        {
            return;
        }

        if ((Ahead(call, message) ?? Behind(call, message)) is { } step)
        {
            Accept(call, step, message, print);
        }
        else if (print != 0 && call.Repeats.WasTakenEarlier(print))
        {
            Note(call, Direction.ReceivedAgain, bytes);
        }
        else if (!TryTakeLateResponse(call, message))
        {
            _unexpected.Take(call, origin, message);
        }
    }

    /// <summary>The step that waits for it: the call's own, or one behind optional ones.</summary>
    private static ReceiveStep? Ahead(Call call, IndexedMessage message)
    {
        for (int index = call.Index; index < call.Steps.Length && call.Steps[index] is WaitStep step; index++)
        {
            if (step is ReceiveStep receive && receive.Matches(message, call))
            {
                return receive;
            }

            if (!step.IsOptional)
            {
                break;
            }
        }

        return null;
    }

    /// <summary>An optional step just before the call's own, or a global one anywhere before it.</summary>
    private static ReceiveStep? Behind(Call call, IndexedMessage message)
    {
        bool isNear = true;
        for (int index = call.Index - 1; index >= 0; index--)
        {
            isNear &= call.Steps[index] is WaitStep { IsOptional: true };
            if (call.Steps[index] is ReceiveStep step
                && (isNear || step.Optionality == Optionality.Global)
                && step.Matches(message, call))
            {
                return step;
            }
        }

        return null;
    }

    private void Note(Call call, Direction direction, ReadOnlySpan<byte> message) =>
        call.Ladder.Add(direction, worker.Labels.NumberOf(message), worker.Loop.Now);

    private bool TryTakeRepeat(Call call, IndexedMessage message, ulong print)
    {
        ref Repeats repeats = ref call.Repeats;
        bool isAnswered = print == repeats.Answered.Print && !CouldBeNew(call, message);
        if (!isAnswered && print != repeats.Unanswered.Print)
        {
            return false;
        }

        Note(call, Direction.ReceivedAgain, message.Bytes);
        call.Tally.Count(
            call.Steps[isAnswered ? repeats.Answered.Index : repeats.Unanswered.Index], StepEvent.Repeated);
        if (isAnswered)
        {
            worker.Sender.SendAgain(call, repeats.AnswerStep, repeats.Answer);
        }

        return true;
    }

    // A scenario that loops may send the very same request, and so be sent the very same response.
    private static bool CouldBeNew(Call call, IndexedMessage message) =>
        call.Repeats.SentSince is { } sent
        && (message.IsRequest || ByteText.Raw(message.Method) == sent.Label)
        && Ahead(call, message) is not null;

    // A named transaction outlives its steps: a final response that comes again gets its ACK again.
    private bool TryTakeLateResponse(Call call, IndexedMessage message)
    {
        for (int index = call.Index - 1; index >= 0; index--)
        {
            if (call.Steps[index] is ReceiveStep { Transaction: int named } step && step.Matches(message, call))
            {
                Note(call, Direction.ReceivedAgain, message.Bytes);
                if (message.Code >= 200 && call.Transactions[named].Ack is { } ack)
                {
                    worker.Sender.SendAgain(call, null, ack);
                }

                return true;
            }
        }

        return false;
    }

    private void Accept(Call call, ReceiveStep step, IndexedMessage message, ulong print)
    {
        if (call.Loses(step))
        {
            call.Tally.Count(step, StepEvent.Lost);
            return;
        }

        Note(call, Direction.Received, message.Bytes);
        worker.Views.Keep(call);
        call.Repeats.NoteReceived(print, step.Index);
        SettleRetransmission(call, step, message);
        int awaited = call.Index;
        call.Index = step.Index;
        if (!TryLearn(call, step, message))
        {
            return;
        }

        runner.Perform(call, step, message);
        if (step.IsOptional && call.JumpTo is null && step.Test?.IsSet(call) == false)
        {
            call.Index = awaited;
        }
        else
        {
            runner.MoveOn(call, step);
        }
    }

    private void SettleRetransmission(Call call, ReceiveStep step, IndexedMessage message)
    {
        if (call.Retransmission.Step is not { } sent || (step.Index < sent.Index && step.Index < call.Index))
        {
            return;
        }

        if (message.Code is >= 100 and < 200 && sent is { IsRequest: true, IsInvite: false })
        {
            call.Retransmission.SlowDown(call.Options, worker.Loop.Now);
        }
        else
        {
            call.Retransmission.Stop();
        }
    }

    private bool TryLearn(Call call, ReceiveStep step, IndexedMessage message)
    {
        if (call.Options.Behaviours.HasFlag(Behaviours.CSeq)
            && call.Dialog.InviteCSeq is long invited
            && message.IsRequestFor("ACK"u8)
            && message.CSeqNumber != invited)
        {
            var failure = new Failure(null, "the ACK is not for its INVITE", step.Position)
            {
                Expected = $"CSeq {invited} (-default_behaviors all,-cseq takes any)",
                Came = $"CSeq {message.CSeqNumber}",
            };
            worker.Ending.Fail(call, failure, hangsUp: false);
            return false;
        }

        call.Dialog.NoteReceived(message);
        if (step.KeepsRoutes)
        {
            call.Dialog.KeepRoutes(message);
        }

        if (step.KeepsChallenge && message.Code is 401 or 407)
        {
            call.Dialog.Challenge = Challenge.In(message)
                ?? throw new CallException(
                    $"the {message.Code} has no Digest challenge with MD5, SHA-256 or AKAv1-MD5");
        }

        if (!step.IgnoresSdp && !message.Body.IsEmpty)
        {
            call.Media?.NoteReceived(message.Body);
        }

        return true;
    }

    private void TakeCommand(Call call, IndexedMessage command)
    {
        Note(call, Direction.Received, "command"u8);
        for (int index = call.Index; index < call.Steps.Length && call.Steps[index] is WaitStep step; index++)
        {
            if (step is ReceiveCommandStep receive && receive.Matches(command))
            {
                call.Index = index;
                runner.Perform(call, step, command);
                runner.MoveOn(call, step);
                return;
            }

            if (!step.IsOptional)
            {
                break;
            }
        }

        var failure = new Failure(
            Counter.FailedCallRejected, "an unexpected command came", Expectation.LastAwaited(call).Position)
        {
            Expected = Expectation.Of(call),
            Came = ByteText.Decode(command.Bytes).Trim(),
        };
        worker.Ending.Fail(call, failure, hangsUp: false);
    }
}
