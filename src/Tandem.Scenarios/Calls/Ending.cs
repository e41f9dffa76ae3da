using Tandem.Scenarios.Options;
using Tandem.Scenarios.Statistics;
using Tandem.Scenarios.Steps;

namespace Tandem.Scenarios.Calls;

/// <summary>Ends calls: counts them, hangs up those that fail, and gives back what they held.</summary>
internal sealed class Ending(Worker worker)
{
    public void Complete(Call call)
    {
        if (call.Verdict is { } verdict)
        {
            Fail(call, verdict, hangsUp: false);
        }
        else
        {
            Release(call, Counter.SuccessfulCall);
        }
    }

    /// <param name="hangsUp">Whether the peer is to be told, if the <c>bye</c> behaviour is on.</param>
    public void Fail(Call call, Failure failure, bool hangsUp)
    {
        if (call.IsOver)
        {
            return;
        }

        if (hangsUp && call.Options.Behaviours.HasFlag(Behaviours.Bye))
        {
            HangUp(call);
        }

        if (failure.Cause is { } cause)
        {
            call.Tally.Count(cause);
        }

        worker.Run.Journal.NoteFailure(call, failure);
        Release(call, Counter.FailedCall);
    }

    /// <summary>
    /// For a cause outside the call. One that is only in its <c>timewait</c> has done all that it had to.
    /// </summary>
    public void CutShort(Call call, Counter? cause, string reason, bool hangsUp)
    {
        if (call.State == CallState.Pausing && call.Steps[call.Index] is PauseStep { IsTimewait: true })
        {
            Complete(call);
        }
        else
        {
            Fail(call, new Failure(cause, reason, call.Position), hangsUp);
        }
    }

    // Only a caller hangs up, and only on a peer that it has heard from.
    private void HangUp(Call call)
    {
        DefaultMessages messages = call.Scenario.Defaults;
        if (!call.Scenario.IsClient || call.LastReceivedBytes.IsEmpty)
        {
            return;
        }

        if (call.Dialog.IsInviting && (call.LastReceived.Code >= 400 || !call.Dialog.OwesAck))
        {
            worker.Sender.SendDefault(call, call.LastReceived.Code >= 400 ? messages.Ack : messages.Cancel);
            return;
        }

        if (call.Dialog.IsInviting)
        {
            worker.Sender.SendDefault(call, messages.Ack);
        }

        worker.Sender.SendDefault(call, messages.Bye);
    }

    private void Release(Call call, Counter result)
    {
        call.State = CallState.Over;
        worker.Loop.Timers.Cancel(call);
        call.Retransmission.Stop();
        call.Repeats.Release();
        call.LastReceivedBytes.Release();
        call.Media?.End();
        worker.Run.Channels.Detach(call);
        if (call.IsInit)
        {
            if (result == Counter.FailedCall)
            {
                worker.Run.Fail("the scenario's <init> has failed");
            }

            return;
        }

        call.Tally.Count(result);
        call.Tally.CallLengths.Add(new TimeSpan(worker.Loop.UtcNow.UtcTicks - call.StartedAt));
        worker.Run.Calls.Remove(call);
    }
}
