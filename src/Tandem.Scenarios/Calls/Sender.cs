using Tandem.Scenarios.Messages;
using Tandem.Scenarios.Statistics;
using Tandem.Scenarios.Steps;
using Tandem.Scenarios.Templates;

namespace Tandem.Scenarios.Calls;

/// <summary>Renders a call's messages and puts them on the wire.</summary>
internal sealed class Sender(Worker worker)
{
    /// <returns>The message, if the step has actions to look into it.</returns>
    public IndexedMessage? Send(Call call, SendStep step)
    {
        // A socket of the call's own is what [local_port] names.
        worker.Run.Channels.Attach(call);
        call.Dialog.CSeq += step.RaisesCSeq ? 1 : 0;
        ReadOnlySpan<byte> message = step.Message.RenderMessage(call);
        Transmit(call, step, message, Direction.Sent);
        call.Dialog.NoteSent(step);
        if (call.Retransmits)
        {
            call.Repeats.NoteSent(step, message);
            if (step.T1 > 0)
            {
                call.Retransmission.Start(step, message, worker.Loop.Now);
            }
        }

        if (step.AcksTransaction is int acknowledged)
        {
            call.Transactions[acknowledged].Ack = message.ToArray();
        }

        return step.Actions.Length > 0 || step.StartsTransaction is not null || call.Media is not null
            ? LookInto(call, step, message)
            : null;
    }

    public IndexedMessage Send(Call call, SendCommandStep step)
    {
        ReadOnlySpan<byte> command = step.Command.RenderMessage(call);
        worker.Run.Twins!.Send(step.Destination, command);
        call.Ladder.Add(Direction.Sent, worker.Labels.NumberOf("command"u8), worker.Loop.Now);
        worker.Views.Sent.Load(command, hasStartLine: false);
        return worker.Views.Sent;
    }

    public void SendAgain(Call call, SendStep? step, ReadOnlySpan<byte> message)
    {
        call.Tally.Count(Counter.Retransmissions);
        if (step is not null)
        {
            call.Tally.Count(step, StepEvent.Repeated);
        }

        Transmit(call, step, message, Direction.SentAgain);
    }

    /// <summary>One that no step lists. If it cannot be sent, that changes nothing for the call.</summary>
    public void SendDefault(Call call, Template message)
    {
        try
        {
            Transmit(call, null, message.RenderMessage(call), Direction.Sent);
        }
        catch (CallException error)
        {
            call.Warn(error.Message);
        }
    }

    /// <summary>Answers what has just come with a 200, and leaves the call's last message as it was.</summary>
    public void AnswerIncoming(Call call)
    {
        worker.Views.IsAnsweringIncoming = true;
        SendDefault(call, call.Scenario.Defaults.Ok);
        worker.Views.IsAnsweringIncoming = false;
    }

    private IndexedMessage LookInto(Call call, SendStep step, ReadOnlySpan<byte> message)
    {
        IndexedMessage sent = worker.Views.Sent;
        sent.Load(message);
        if (step.StartsTransaction is int started)
        {
            call.Transactions[started] = new NamedTransaction(Fingerprint.Of(sent.TopBranch), Ack: null);
        }

        if (!sent.Body.IsEmpty)
        {
            call.Media?.NoteSent(sent.Body);
        }

        return sent;
    }

    private void Transmit(Call call, SendStep? step, ReadOnlySpan<byte> message, Direction direction)
    {
        if (step is not null && call.Loses(step))
        {
            call.Tally.Count(step, StepEvent.Lost);
            return;
        }

        if (!worker.Run.Channels.Attach(call).TrySend(worker.Loop, call.Destination, message))
        {
            throw new CallException(
                $"its message of {message.Length} bytes cannot be sent to {call.Destination}: {call.Channel!.Obstacle}",
                Counter.FailedCannotSendMessage);
        }

        call.Ladder.Add(direction, worker.Labels.NumberOf(message), worker.Loop.Now);
        worker.Run.Journal.NoteSent(call, message);
    }
}
