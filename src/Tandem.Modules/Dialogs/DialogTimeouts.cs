using Tandem.Script.Runtime;

namespace Tandem.Modules.Dialogs;

/// <summary>
/// All that a dialog waits for, on one timer. The timer is not moved when a request prolongs the call: it finds that
/// out when it fires. It is served by the program that is running then.
/// </summary>
[Module("dialog")]
internal sealed class DialogTimeouts(
    DialogModule dialogs, DialogStates states, DialogRequests requests, RoutingProgram program) : Module
{
    // The seconds that are left to a call whose ACK or pings have failed.
    private const uint Grace = 10;

    private static readonly TimeSpan SweepInterval = TimeSpan.FromSeconds(1);

    private Repeater? _sweeper;

    private DialogSettings Settings => dialogs.Settings;

    /// <summary>Starts an answered dialog's lifetime anew. <see cref="Reschedule"/> must follow.</summary>
    public static void Renew(Dialog dialog) => dialog.ExpiresAt = NowOf(dialog) + (dialog.Lifetime * 1000L);

    /// <summary>Call after a change that may bring something forward, on any worker.</summary>
    /// <param name="settings">Null for those of the running program.</param>
    public static void Reschedule(Dialog dialog, DialogSettings? settings = null)
    {
        if (dialog.Worker.Loop.IsCurrent)
        {
            Schedule(dialog, settings);
        }
        else
        {
            dialog.Worker.Loop.Post(static state => Schedule((Dialog)state!, null), dialog);
        }
    }

    public static void OnTimer(Dialog dialog) => dialog.Worker.Gate.Enter(dialog.CallKey, () =>
    {
        Server server = dialog.Worker.Server;
        if (server.Program?.Scope.Modules.Find<DialogTimeouts>() is { } timeouts)
        {
            timeouts.Serve(dialog);
        }
        else
        {
            DialogStates.Drop(DialogTable.Of(server), dialog);
        }
    });

    /// <summary>Gives a call so many seconds from now, or from its answer if it has had none.</summary>
    public void SetLifetime(Dialog dialog, uint seconds)
    {
        dialog.Lifetime = seconds;
        if (dialog.IsAnswered)
        {
            Renew(dialog);
            Reschedule(dialog, Settings);
            dialogs.Table.Touch(dialog);
        }
    }

    public override void Start()
    {
        Profile[] profiles = [.. Settings.Profiles];
        Network network = program.Server.Network;
        _sweeper = new Repeater(program.Server, profiles.Length > 0 ? SweepInterval : TimeSpan.Zero, () =>
        {
            long now = network.UtcNow.ToUnixTimeSeconds();
            Array.ForEach(profiles, profile => profile.RemoveExpired(now));
            return default;
        });
        _sweeper.Start();
    }

    public override void Stop() => _sweeper?.Stop();

    private static long NowOf(Dialog dialog) => dialog.Worker.Loop.UtcNow.ToUnixTimeMilliseconds();

    private static void Schedule(Dialog dialog, DialogSettings? settings)
    {
        TimerWheel timers = dialog.Worker.Loop.Timers;
        if (dialog.Has(DialogMarks.Removed))
        {
            timers.Cancel(dialog);
            return;
        }

        settings ??= dialog.Worker.Server.Program?.Scope.Modules.Find<DialogSettings>();
        long delay = settings is null ? 0 : Math.Clamp(DueAt(dialog, settings) - NowOf(dialog), 0, TimerWheel.MaxDelay);
        if (!dialog.IsScheduled || timers.Now + delay < dialog.DueAt)
        {
            timers.Schedule(dialog, delay);
        }
    }

    private static long DueAt(Dialog dialog, DialogSettings settings) => dialog.State switch
    {
        DialogState.Deleted => After(dialog.EndedAt, settings.EndTimeout),
        DialogState.Unconfirmed or DialogState.Early => After(dialog.CreatedAt, settings.EarlyTimeout),
        _ => Math.Min(dialog.ExpiresAt, Math.Min(AckDueAt(dialog, settings), PingDueAt(dialog, settings))),
    };

    // The moment was rounded down to its second.
    private static long After(uint moment, int seconds) => (moment + 1L + seconds) * 1000;

    private static long AckDueAt(Dialog dialog, DialogSettings settings) =>
        dialog.State == DialogState.Answered && !dialog.Has(DialogMarks.Doomed) && !IsLeftAlone(dialog, settings)
            ? After(dialog.AnsweredAt, settings.NoAckTimeout)
            : long.MaxValue;

    private static long PingDueAt(Dialog dialog, DialogSettings settings) =>
        settings.Pings
        && (dialog.Properties & (DialogProperties.PingsCaller | DialogProperties.PingsCallee)) != 0
        && !IsLeftAlone(dialog, settings)
            ? (Math.Max(dialog.PingedAt, dialog.AnsweredAt) + (long)settings.PingInterval) * 1000
            : long.MaxValue;

    private static bool IsLeftAlone(Dialog dialog, DialogSettings settings) =>
        (settings.FilterMode & 1) != 0 && dialog.Has(DialogMarks.Foreign);

    private void Serve(Dialog dialog)
    {
        long now = NowOf(dialog);

        // The transactions of its own BYEs will end it.
        if (dialog.Has(DialogMarks.Removed) || (dialog.IsAnswered && dialog.Has(DialogMarks.Ending)))
        {
            return;
        }

        if (!dialog.IsAnswered && now >= DueAt(dialog, Settings))
        {
            DialogStates.Drop(dialogs.Table, dialog);
        }
        else if (dialog.IsAnswered && now >= dialog.ExpiresAt)
        {
            Expire(dialog);
        }
        else
        {
            Watch(dialog, now);
            Schedule(dialog, Settings);
        }
    }

    private void Watch(Dialog dialog, long now)
    {
        if (now >= AckDueAt(dialog, Settings))
        {
            Doom(dialog);
        }

        if (dialog.IsAnswered && now >= PingDueAt(dialog, Settings))
        {
            dialog.PingedAt = (uint)(now / 1000);
            Ping(dialog, Side.Caller, DialogProperties.PingsCaller);
            Ping(dialog, Side.Callee, DialogProperties.PingsCallee);
        }
    }

    private void Ping(Dialog dialog, Side side, DialogProperties asked)
    {
        if ((dialog.Properties & asked) != 0 && dialog.State == DialogState.Confirmed)
        {
            _ = PingAsync(dialog, side);
        }
    }

    private async Task PingAsync(Dialog dialog, Side side)
    {
        try
        {
            bool isGone = await requests.PingAsync(dialog, side) is 408 or 481;

            // The other party's answer says nothing of this one.
            dialog.SetFailedPings(side, isGone ? dialog.FailedPingsOf(side) + 1 : 0);
            if (isGone && dialog.FailedPingsOf(side) >= Settings.FailedPingLimit && dialog.IsAnswered)
            {
                Doom(dialog);
            }
        }
        catch (Exception fault)
        {
            program.Server.ReportBug(fault);
        }
    }

    private void Doom(Dialog dialog)
    {
        dialog.Mark(DialogMarks.Doomed);
        dialog.ExpiresAt = Math.Min(dialog.ExpiresAt, NowOf(dialog) + (Grace * 1000));
        Reschedule(dialog, Settings);
        dialogs.Table.Touch(dialog);
    }

    private void Expire(Dialog dialog)
    {
        if (IsLeftAlone(dialog, Settings))
        {
            // Its row is the other server's to delete.
            dialog.Unmark(DialogMarks.Written | DialogMarks.Stored);
            DialogStates.Drop(dialogs.Table, dialog);
            return;
        }

        Run run = dialog.Worker.BeginEvent(program);
        run.CallKey = dialog.CallKey;
        run.State<DialogContext>().Select(dialogs.Table, dialog);
        dialog.Worker.Complete(run, ExpireAsync(run, dialog));
    }

    private async ValueTask ExpireAsync(Run run, Dialog dialog)
    {
        if (dialog.TimeoutRoute is { } name && program.Scope.Routes.FindSubRoute(Text.From(name).Span) is Route route)
        {
            await run.RunRouteAsync(route, RouteKind.Request);
        }

        // The route may have hung up itself.
        if (!dialog.IsAnswered || dialog.Has(DialogMarks.Ending))
        {
            return;
        }

        states.CountExpired(run.Worker);
        if ((dialog.Properties & DialogProperties.ByeOnTimeout) != 0)
        {
            await requests.HangUpAsync(run, dialog, Sides.Both);
            return;
        }

        run.Log(LogLevel.Warning, "dialog", $"the call {dialog.Texts.CallId} has had no BYE, and its time is up");
        if (await states.EndAsync(run, dialog, DialogEnding.Timeout))
        {
            dialogs.RaiseClosed(run, dialog, DialogEnding.Timeout);
        }
    }
}
