using Tandem.Modules.Dialogs;
using Tandem.Script.Binding;

namespace Tandem.Modules.SipTrace;

/// <summary>
/// Traces each later transaction of a dialog. Its variables hold the watch, which so outlasts a restart.
/// </summary>
[Module("siptrace")]
internal sealed class DialogTracing(Scope scope, TraceSettings settings, TransactionTracing transactions) : Module
{
    // The collector, the table, and then the users, a line each.
    private static readonly Text Name = Text.From("_siptrace");

    private DialogModule? _dialogs;

    /// <summary>Whether a traced dialog's INVITE is traced again when it comes back through the server.</summary>
    [Parameter("trace_dialog_spiral")]
    public bool TracesSpirals { get; set; } = true;

    /// <summary>Whether a traced dialog's ACK is traced as it arrives.</summary>
    [Parameter("trace_dialog_ack")]
    public bool TracesAcks { get; set; } = true;

    public override void Start()
    {
        _dialogs = scope.Modules.Find<DialogModule>();
        if (_dialogs is not null && settings.ServesScript)
        {
            _dialogs.RequestWithin += OnRequestWithin;
        }
    }

    /// <summary>Whether the run's INVITE has come through before, and is not to be traced a second time.</summary>
    public bool SkipsSpiral(Run run) => !TracesSpirals
        && _dialogs?.ByTags(run) is { } dialog
        && run.State<DialogContext>().Role != DialogRole.Initial
        && !dialog.Variables[Name.Span].IsNull;

    /// <summary>For the dialog that the run has made, or is going to. False without the module.</summary>
    public bool TryWatch(Run run, Watch watch)
    {
        string[] lines = [$"{watch.Destination}", watch.Table ?? "", .. watch.Users.Select(user => $"{user}")];
        _dialogs?.SetVariable(run, Name, Text.From(string.Join('\n', lines.Select(line => line.Replace('\n', ' ')))));
        return _dialogs is not null;
    }

    private void OnRequestWithin(Run run, Dialog dialog, Side sender)
    {
        if (!settings.IsOn
            || (run.Message.Method == SipMethod.Ack && !TracesAcks)
            || dialog.Variables[Name.Span] is not { IsText: true } stored
            || stored.Text.ToString().Split('\n') is not [var destination, var table, .. var users])
        {
            return;
        }

        Watch watch = run.Attributes.State<Watch>();
        watch.CoversTransaction = true;
        watch.Destination = Text.From(destination);
        watch.Table = table is "" ? null : table;
        watch.Users = [.. users.Select(user => Text.From(user, Origin.Message))];
        transactions.TraceReceived(run, watch);
    }
}
