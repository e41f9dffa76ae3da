using Tandem.Scenarios.Calls;
using Tandem.Scenarios.Channels;
using Tandem.Scenarios.Messages;
using Tandem.Scenarios.Statistics;
using Tandem.Scenarios.Steps;
using Tandem.Sip;

namespace Tandem.Scenarios.Running;

/// <summary>Gives what comes in to its call, to a new call, or to nobody.</summary>
internal sealed class Dispatcher(ScenarioRun run)
{
    private readonly Scenario _main = run.Plan.Main;

    public void OnMessage(Worker here, in Origin origin, ReadOnlySpan<byte> data)
    {
        ReadOnlySpan<byte> message = StartLine.SkipPadding(data);
        if (run.IsOver || message.IsEmpty)
        {
            return;
        }

        run.Journal.NoteReceived(origin.Channel!.Transport, message);
        ReadOnlySpan<byte> id = WithoutPrefix(Steering.FindCallId(message));
        if (id.IsEmpty || message.IndexOf("SIP/2.0"u8) < 0)
        {
            run.Journal.Warn(
                $"{message.Length} bytes from {origin.Source} are dropped: they are not SIP, or have no Call-ID");
            return;
        }

        if (run.Calls.Directory.Find(id, here.Loop.Now, out bool isDead) is { } call)
        {
            call.Worker.Deliver(call, origin, message);
        }
        else if (isDead)
        {
            here.TallyOf(_main).Count(Counter.DeadCallMsgs);
            run.Journal.Remark("Dead call ", id, message);
        }
        else
        {
            OnStranger(here, origin, id, message);
        }
    }

    /// <summary>On the conductor.</summary>
    public void OnCommand(ReadOnlySpan<byte> command)
    {
        Worker here = run.Conductor;
        here.Views.Incoming.Load(command, hasStartLine: false);
        ReadOnlySpan<byte> id = WithoutPrefix(here.Views.Incoming.ValueOf(HeaderKind.CallId));
        Call? call = id.IsEmpty || run.IsOver ? null : run.Calls.Directory.Find(id, here.Loop.Now, out _)
            ?? (_main.IsStartedByTwin ? run.Calls.Start(here, _main, id.ToArray()) : null);
        if (call is null)
        {
            run.Journal.Warn($"a twin's command is for no call, and is dropped: {ByteText.Decode(command).Trim()}");
        }

        call?.Worker.Deliver(call, default, command);
    }

    // Whether the steps that a new call would wait at take this request.
    private static bool OpensWith(Scenario scenario, ReadOnlySpan<byte> method)
    {
        foreach (ReceiveStep step in scenario.Steps.OfType<ReceiveStep>())
        {
            if (step.IsFor(method) || !step.IsOptional)
            {
                return step.IsFor(method);
            }
        }

        return false;
    }

    private ReadOnlySpan<byte> WithoutPrefix(ReadOnlySpan<byte> id) =>
        !run.Options.Calls.KeepsCallIdPrefix && id.IndexOf("///"u8) is >= 0 and int slashes ? id[(slashes + 3)..] : id;

    private void OnStranger(Worker here, in Origin origin, ReadOnlySpan<byte> id, ReadOnlySpan<byte> message)
    {
        bool isServer = !_main.StartsCalls && !_main.IsStartedByTwin;
        Scenario? scenario = isServer ? _main : IndexedMessage.CodeOf(message) == 0 ? run.Plan.Second : null;
        if (UnexpectedMessages.IsAutoAnswered(message, run.Options.Calls)
            && (scenario is null || !OpensWith(scenario, IndexedMessage.FirstWord(message))))
        {
            Answer(here, origin, id, message);
        }
        else if (scenario is not null && run.Calls.Start(here, scenario, id.ToArray()) is { } call)
        {
            if (!isServer)
            {
                here.TallyOf(_main).Count(Counter.AutoAnswered);
            }

            call.Worker.Deliver(call, origin, message);
        }
        else
        {
            here.TallyOf(_main).Count(Counter.OutOfCallMsgs);
            run.Journal.Remark("Discarding message which can't be mapped to a known call ", id, message);
        }
    }

    // The call is only what the keywords of the answer read, and counts nowhere.
    private void Answer(Worker here, in Origin origin, ReadOnlySpan<byte> id, ReadOnlySpan<byte> message)
    {
        var call = new Call(here, _main, 0, id.ToArray())
        {
            Lines = new int[run.Plan.Files.All.Length],
            User = run.Calls.NewUser(0),
        };
        ChannelSet.Adopt(call, origin);
        here.Views.Incoming.Load(message);
        here.Sender.AnswerIncoming(call);
        call.Tally.Count(Counter.AutoAnswered);
        run.Channels.Detach(call);
    }
}
