using Tandem.Scenarios.Actions;
using Tandem.Scenarios.Messages;
using Tandem.Scenarios.Statistics;
using Tandem.Scenarios.Steps;

namespace Tandem.Scenarios.Calls;

/// <summary>Takes a call from step to step.</summary>
internal sealed class StepRunner(Worker worker)
{
    /// <summary>After so many steps without a wait, a call lets the others have a turn.</summary>
    public const int StepsInATurn = 1000;

    public const int MaxInitSteps = 20_000_000;

    public void Advance(Call call)
    {
        for (int taken = 0; call.State == CallState.Running && !worker.Run.IsOver; taken++)
        {
            if (call.Errand is not null)
            {
                AwaitErrand(call);
            }
            else if (call.Index >= call.Steps.Length)
            {
                worker.Ending.Complete(call);
            }
            else if (taken == MaxInitSteps)
            {
                throw new ScenarioException($"<init> has not ended after {MaxInitSteps} steps");
            }
            else if (taken == StepsInATurn && !call.IsInit)
            {
                Wait(call, CallState.Busy, worker.Loop.Now + 1);
            }
            else
            {
                Take(call, call.Steps[call.Index]);
            }
        }
    }

    public void OnTimer(Call call)
    {
        long now = worker.Loop.Now;
        if (call.Retransmission is { Step: { } sent, DueAt: var dueAt } && dueAt <= now)
        {
            Retransmit(call, sent);
        }

        if (call.IsOver || call.WaitEnd == 0 || call.WaitEnd > now)
        {
            return;
        }

        if (call.State == CallState.Receiving)
        {
            TimeOut(call, (WaitStep)call.Steps[call.Index]);
        }
        else if (call.State == CallState.Pausing)
        {
            MoveOn(call, call.Steps[call.Index]);
        }
        else
        {
            call.GoTo(call.Index);
        }
    }

    /// <summary>What any step does beside its own work: its timers, its counter and its actions.</summary>
    /// <param name="message">Null for the last one received.</param>
    public void Perform(Call call, Step step, IndexedMessage? message)
    {
        if (!call.IsInit)
        {
            Account(call, step);
        }

        if (step.Actions.Length == 0)
        {
            return;
        }

        // SIPp has one thread, so its scenarios count on a step's actions being done as one.
        if (worker.Run.SharedState is { } shared)
        {
            lock (shared)
            {
                RunActions(call, step, message ?? call.LastReceived);
            }
        }
        else
        {
            RunActions(call, step, message ?? call.LastReceived);
        }
    }

    public void MoveOn(Call call, Step from)
    {
        bool branches = from.Next is not null
            && from.Test?.IsSet(call) != false
            && (from.Chance >= 1 || worker.Random.NextDouble() < from.Chance);
        call.GoTo(call.JumpTo ?? (branches ? from.Next!.Value : from.Index + 1));
    }

    private static void Wait(Call call, CallState state, long until)
    {
        call.State = state;
        call.WaitEnd = until;
    }

    private void Take(Call call, Step step)
    {
        if (step.Condition is { } condition && condition.IsSet(call) == step.IsConditionInverse)
        {
            MoveOn(call, step);
            return;
        }

        switch (step)
        {
            case WaitStep wait:
                BeginReceiving(call, wait);
                break;
            case PauseStep pause:
                BeginPause(call, pause);
                break;
            case SendStep when call.Retransmission.Step is not null:
                Wait(call, CallState.Retransmitting, until: 0);
                break;
            default:
                Perform(call, step, step switch
                {
                    SendStep send => worker.Sender.Send(call, send),
                    SendCommandStep command => worker.Sender.Send(call, command),
                    _ => null,
                });
                MoveOn(call, step);
                break;
        }
    }

    private void BeginReceiving(Call call, WaitStep step)
    {
        long timeout =
            step.TimeoutVariable is { } variable ? (long)Math.Clamp(variable.Convert(call) ?? 0, 0, int.MaxValue)
            : step.Timeout > 0 ? step.Timeout
            : (long)call.Options.ReceiveTimeout.TotalMilliseconds;
        call.RestoredPauseEnd = 0;
        Wait(call, CallState.Receiving, timeout > 0 ? worker.Loop.Now + timeout : 0);
    }

    private void BeginPause(Call call, PauseStep step)
    {
        long until = call.RestoredPauseEnd;
        call.RestoredPauseEnd = 0;
        if (until <= 0)
        {
            double length = step.Length?.Draw(worker.Random) ?? step.Variable?.Convert(call)
                ?? (step.Variable is null ? call.Options.Pause.TotalMilliseconds : 0);
            until = worker.Loop.Now + (long)Math.Clamp(length, 0, int.MaxValue);
            Perform(call, step, null);
        }

        // No step follows a timewait, and a call spends most of its life there.
        if (step.IsTimewait
            && step.Next is null
            && call.JumpTo is null
            && !call.Scenario.IsClient
            && call.Scenario.Unexpected is null)
        {
            call.LastReceivedBytes.Release();
        }

        if (until > worker.Loop.Now)
        {
            Wait(call, CallState.Pausing, until);
        }
        else
        {
            MoveOn(call, step);
        }
    }

    private void AwaitErrand(Call call)
    {
        Task errand = call.Errand!;
        if (errand.IsCompleted)
        {
            call.Errand = null;
            errand.GetAwaiter().GetResult();
            return;
        }

        Wait(call, CallState.Busy, until: 0);
        errand.GetAwaiter().OnCompleted(() =>
        {
            if (call.State == CallState.Busy)
            {
                call.GoTo(call.Index);
                worker.Drive(call);
            }
        });
    }

    private void Account(Call call, Step step)
    {
        call.Tally.Count(step, StepEvent.Done);
        if (step.Counter is int counter)
        {
            call.Tally.Counters[counter]++;
        }

        if (step.StartsTimer is int started)
        {
            call.TimerStarts[started] = worker.Loop.UtcNow.UtcTicks;
        }

        if (step.StopsTimer is int stopped && call.TimerStarts[stopped] is >= 0 and long start)
        {
            var time = new TimeSpan(worker.Loop.UtcNow.UtcTicks - (start == 0 ? call.StartedAt : start));
            call.Tally.ResponseTimes[stopped].Add(time);
            call.TimerStarts[stopped] = step.RepeatsTimer ? start : -1;
            worker.Run.Files.NoteResponseTime(call.Scenario.Timers[stopped], time);
        }
    }

    private void RunActions(Call call, Step step, IndexedMessage message)
    {
        foreach (ScenarioAction action in step.Actions)
        {
            worker.ActionPosition = action.Position;
            if (!action.Run(call, message))
            {
                break;
            }
        }

        worker.ActionPosition = null;
    }

    private void Retransmit(Call call, SendStep step)
    {
        if (!call.Retransmission.IsExhausted(call.Options))
        {
            worker.Sender.SendAgain(call, step, call.Retransmission.Message);
            call.Retransmission.NoteRepeated(call.Options, worker.Loop.Now);
            return;
        }

        int count = call.Retransmission.Count;
        call.Retransmission.Stop();
        string reason = $"its {step.Name} was not answered";
        GiveUp(call, step, () => new Failure(Counter.FailedMaxUDPRetrans, reason, step.Position)
        {
            Expected = Expectation.Of(call),
            Came = $"nothing, after {count} retransmissions",
            LogEntry = $"Aborting call on UDP retransmission timeout for Call-ID '{call.IdText}'",
        });
    }

    private void TimeOut(Call call, WaitStep step) =>
        GiveUp(call, step, () => new Failure(Counter.FailedTimeoutOnRecv, "it waited too long", step.Position)
        {
            Expected = Expectation.Of(call),
            Came = "nothing in time",
            LogEntry = $"Call-Id: {call.IdText}, receive timeout on message {call.Scenario.Name}:{step.Index}"
                + " without label to jump to (ontimeout attribute): aborting call",
        });

    // As in SIPp, a label at the very end is no way out: the call has failed.
    private void GiveUp(Call call, Step step, Func<Failure> failure)
    {
        call.Tally.Count(step, StepEvent.TimedOut);
        if (step.OnTimeout is int target && target < call.Steps.Length)
        {
            call.GoTo(target);
        }
        else
        {
            worker.Ending.Fail(call, failure(), hangsUp: true);
        }
    }
}
