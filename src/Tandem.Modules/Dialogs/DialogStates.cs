using Tandem.Script.Runtime;

namespace Tandem.Modules.Dialogs;

/// <summary>Moves a dialog from state to state, with its statistics, profiles and event routes.</summary>
/// <remarks>As in Kamailio, an event route sees the new state and profiles, but the old statistics.</remarks>
[Module("dialog")]
[Raises("dialog:start", "dialog:end", "dialog:failed")]
internal sealed class DialogStates(DialogModule dialogs, RoutingProgram program) : Module
{
    private Counter? _processed;
    private Counter? _expired;
    private Counter? _failed;

    public Route? StartRoute { get; private set; }

    public Route? EndRoute { get; private set; }

    public Route? FailedRoute { get; private set; }

    private DialogTable Table => dialogs.Table;

    /// <summary>Gives the state that it had, or null if it had none of those that may change.</summary>
    public static DialogState? Move(Dialog dialog, DialogState to, DialogState least, DialogState most)
    {
        DialogState from;
        Membership[] left = [];
        lock (dialog)
        {
            from = dialog.State;
            if (from < least || from > most)
            {
                return null;
            }

            dialog.State = to;
            if (to == DialogState.Deleted)
            {
                (left, dialog.Profiles) = (dialog.Profiles, []);
                dialog.EndedAt = dialog.Now;
            }
        }

        foreach (Membership membership in left)
        {
            membership.Profile.Count(membership.Value, -1);
        }

        return from;
    }

    /// <summary>Ends a dialog with no event, record or statistic.</summary>
    public static void Drop(DialogTable table, Dialog dialog)
    {
        dialog.Mark(DialogMarks.Ending | DialogMarks.Closed);
        if (Move(dialog, DialogState.Deleted, DialogState.Unconfirmed, DialogState.Confirmed) is { } from)
        {
            table.Recount(from, DialogState.Deleted);
        }

        table.Remove(dialog);
    }

    public override void Start()
    {
        StartRoute = program.FindEventRoute("dialog:start");
        EndRoute = program.FindEventRoute("dialog:end");
        FailedRoute = program.FindEventRoute("dialog:failed");
        if (!dialogs.Settings.HasStatistics)
        {
            return;
        }

        Statistics statistics = program.Server.Statistics;
        DialogTable table = Table;
        statistics.DeclareGauge("dialog", "active_dialogs", () => table.Active, "Calls that are answered and not ended");
        statistics.DeclareGauge("dialog", "early_dialogs", () => table.Early, "Calls that ring");
        _processed = statistics.Declare("dialog", "processed_dialogs", "Calls that were tracked");
        _expired = statistics.Declare("dialog", "expired_dialogs", "Calls whose time ran out");
        _failed = statistics.Declare("dialog", "failed_dialogs", "Calls that were not answered");
    }

    public void CountCreated(Worker worker) => _processed?.Add(worker);

    public void CountExpired(Worker worker) => _expired?.Add(worker);

    /// <summary>A change that has no event.</summary>
    public bool Advance(Dialog dialog, DialogState to, DialogState least, DialogState most)
    {
        if (Move(dialog, to, least, most) is not { } from)
        {
            return false;
        }

        Table.Recount(from, to);
        return true;
    }

    /// <summary>For <c>dlg_set_state</c> and its command: any change, with no event.</summary>
    public void Force(Dialog dialog, DialogState to)
    {
        if (!Advance(dialog, to, DialogState.Unconfirmed, DialogState.Confirmed))
        {
            return;
        }

        if (dialog.IsAnswered && dialog.AnsweredAt == 0)
        {
            dialog.AnsweredAt = dialog.Now;
            DialogTimeouts.Renew(dialog);
        }

        Table.Touch(dialog);
        DialogTimeouts.Reschedule(dialog);
    }

    /// <summary>The run has the 2xx, or the request if that was answered here.</summary>
    /// <param name="learn">Takes the callee's details from the reply.</param>
    public void Answer(Run run, Dialog dialog, Action<Run, Dialog> learn)
    {
        if (Move(dialog, DialogState.Answered, DialogState.Unconfirmed, DialogState.Early) is not { } from)
        {
            return;
        }

        RunEvent(run, dialog, StartRoute);
        learn(run, dialog);
        dialog.AnsweredAt = dialog.Now;
        DialogTimeouts.Renew(dialog);
        DialogTimeouts.Reschedule(dialog);
        Table.Recount(from, DialogState.Answered);
        dialogs.RaiseAnswered(run, dialog);
        Table.Touch(dialog);
    }

    /// <summary>The run has the failure, or the request if that was refused here.</summary>
    public void Fail(Run run, Dialog dialog)
    {
        if (Move(dialog, DialogState.Deleted, DialogState.Unconfirmed, DialogState.Early) is not { } from)
        {
            return;
        }

        dialog.Mark(DialogMarks.Ending);
        RunEvent(run, dialog, FailedRoute);
        Table.Recount(from, DialogState.Deleted);
        _failed?.Add(run.Worker);
        dialogs.RaiseEnded(run, dialog, DialogEnding.Failure);
        dialogs.RaiseClosed(run, dialog, DialogEnding.Failure);
    }

    /// <summary>Ends an answered dialog, with <c>dialog:end</c> as a part of the run. False if it was none.</summary>
    public async ValueTask<bool> EndAsync(Run run, Dialog dialog, DialogEnding ending)
    {
        if (Move(dialog, DialogState.Deleted, DialogState.Answered, DialogState.Confirmed) is not { } from)
        {
            return false;
        }

        if (dialog.Mark(DialogMarks.Ending) && EndRoute is { } route)
        {
            await run.RunRouteAsync(route, RouteKind.Event);
        }

        Table.Recount(from, DialogState.Deleted);
        if (run.State<DialogContext>().Role != DialogRole.Bye)
        {
            // No BYE will pass, and a drain must not wait for one.
            dialog.Worker.Loop.Post(() => dialog.Worker.Calls.Remove(dialog.CallKey));
        }

        dialogs.RaiseEnded(run, dialog, ending);
        return true;
    }

    /// <summary>
    /// Starts an event route in a run of its own, which may park. It sees the outer run's message if that is a reply,
    /// and else a made-up one; and the AVPs of the dialog's transaction.
    /// </summary>
    public void RunEvent(Run outer, Dialog dialog, Route? route)
    {
        if (route is not null)
        {
            StartEvent(outer, dialog, route);
        }
    }

    private void StartEvent(Run outer, Dialog dialog, Route route)
    {
        bool isOwn = outer.Transaction?.FindState<DialogLink>()?.Dialog == dialog;
        bool showsReply = isOwn && !outer.Message.IsRequest;
        outer.Worker.RunEvent(program, route, showsReply ? outer.Message.Bytes : default, run =>
        {
            if (isOwn)
            {
                outer.Transaction!.Attach(run);
            }

            if (showsReply)
            {
                (run.Source, run.Socket, run.Connection) = (outer.Source, outer.Socket, outer.Connection);
                run.BranchIndex = outer.BranchIndex;
                run.Marks &= ~MessageMarks.Local;
            }

            run.CallKey = dialog.CallKey;
            run.State<DialogContext>().Select(Table, dialog);
        });
    }
}
