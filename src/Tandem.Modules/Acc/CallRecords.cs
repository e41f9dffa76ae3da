using System.Globalization;
using Tandem.Modules.Core;
using Tandem.Modules.Dialogs;
using Tandem.Script.Binding;
using Tandem.Script.Variables;

namespace Tandem.Modules.Acc;

/// <summary>
/// Writes one record for each call that <c>dialog</c> follows. As in Kamailio, its times are variables of the dialog, so
/// that a script can read them and they outlast a restart.
/// </summary>
[Module("acc")]
internal sealed class CallRecords(AccSettings settings, AccDatabase database, Scope scope) : Module
{
    private static readonly Text NoDuration = Text.From("0");

    private DialogModule _dialogs = null!;
    private ExtraFields _extras = ExtraFields.None;
    private RowShape? _shape;

    /// <summary>Whether each call gets a record. It needs the module <c>dialog</c>.</summary>
    [Parameter("cdr_enable")]
    public bool IsOn { get; set; }

    /// <summary>A call that has the <c>$dlg_var</c> of this name gets none.</summary>
    [Parameter("cdr_skip")]
    public Text SkipName { get; set; }

    /// <summary>
    /// Whether a call that runs out of time without a BYE gets one, with only its <c>$dlg_var</c> fields.
    /// </summary>
    [Parameter("cdr_expired_dlg_enable")]
    public bool ReportsExpired { get; set; }

    /// <summary>Whether a call that is not answered gets one.</summary>
    [Parameter("cdr_on_failed")]
    public bool ReportsFailed { get; set; } = true;

    /// <summary>Whether a call starts with its answer, and not with its INVITE.</summary>
    [Parameter("cdr_start_on_confirmed")]
    public bool StartsWithAnswer { get; set; }

    /// <summary>Whether call records are logged.</summary>
    [Parameter("cdr_log_enable")]
    public bool Logs { get; set; } = true;

    /// <summary>Their syslog facility.</summary>
    [Parameter("cdr_facility")]
    public SyslogFacility Facility { get; set; } = SyslogFacility.Daemon;

    /// <summary>Their table, in the database of <c>db_url</c>; empty for none.</summary>
    [Parameter("cdrs_table")]
    public string Table { get; set; } = "";

    /// <summary>Their further fields: <c>name=$dlg_var(name);…</c>.</summary>
    [Parameter("cdr_extra")]
    public Text Extras { get; set; }

    /// <summary>Writes NULL, and not empty text, for one of those that has no value.</summary>
    [Parameter("cdr_extra_nullable")]
    public bool AllowsNull { get; set; }

    /// <summary>The field, column and <c>$dlg_var</c> of a call's start.</summary>
    [Parameter("cdr_start_id")]
    public Text StartName { get; set; } = Text.From("start_time");

    /// <summary>The same for its end.</summary>
    [Parameter("cdr_end_id")]
    public Text EndName { get; set; } = Text.From("end_time");

    /// <summary>The same for its duration.</summary>
    [Parameter("cdr_duration_id")]
    public Text DurationName { get; set; } = Text.From("duration");

    /// <summary>Whether a duration is in whole seconds (0), or has milliseconds (1) or microseconds (2).</summary>
    [Parameter("cdr_duration_mode", Min = 0, Max = 2)]
    public int Precision { get; set; } = 1;

    public override void Validate()
    {
        if (!IsOn)
        {
            return;
        }

        _dialogs = scope.Modules.Find<DialogModule>()
            ?? throw new ConfigException("cdr_enable needs the module dialog", "add `loadmodule \"dialog.so\"`");
        _extras = AccDatabase.Parse<ExtraFields>("cdr_extra", Extras, scope);
        _shape = new RowShape(
            [StartName.ToString(), EndName.ToString()],
            [
                .. _extras.Fields.Select(extra => extra.Name).Prepend(DurationName)
                    .Select(name => (name.ToString(), AccColumns.ExtraWidth)),
            ]);
        _dialogs.Created += Restart;
        _dialogs.Answered += StartsWithAnswer ? Restart : null;
        _dialogs.Ended += OnEnded;
        _dialogs.Closed += Write;
    }

    private static decimal SecondsOf(Value time) =>
        decimal.TryParse(time.Text.Span, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out decimal seconds)
        && seconds < uint.MaxValue
            ? seconds
            : 0;

    private static DateTimeOffset MomentOf(Value time) => DateTimeOffset.FromUnixTimeSeconds((long)SecondsOf(time));

    private static decimal Now(Run run) =>
        (decimal)(run.Worker.Loop.UtcNow - DateTimeOffset.UnixEpoch).Ticks / TimeSpan.TicksPerSecond;

    private static Text Spell(Run run, decimal seconds, int decimals) => run.Arena.Copy(
        Math.Round(seconds, decimals, MidpointRounding.ToZero).ToString($"F{decimals}", CultureInfo.InvariantCulture));

    private Text SpellTime(Run run, decimal seconds) => Spell(run, seconds, Precision == 2 ? 6 : 3);

    private void Restart(Run run, Dialog dialog)
    {
        Text now = SpellTime(run, Now(run));
        _dialogs.SetVariable(run, dialog, StartName, now);
        _dialogs.SetVariable(run, dialog, EndName, now);
        _dialogs.SetVariable(run, dialog, DurationName, NoDuration);
    }

    private void OnEnded(Run run, Dialog dialog, DialogEnding ending)
    {
        if (ending == DialogEnding.Failure)
        {
            return;
        }

        // A call from before cdr_enable was set has no such variable.
        if (dialog.Variables[StartName.Span].IsNull)
        {
            uint start = StartsWithAnswer ? dialog.AnsweredAt : dialog.CreatedAt;
            _dialogs.SetVariable(run, dialog, StartName, SpellTime(run, start));
        }

        Text end = SpellTime(run, Now(run));
        decimal duration = Math.Max(0, SecondsOf(end) - SecondsOf(dialog.Variables[StartName.Span]));
        _dialogs.SetVariable(run, dialog, EndName, end);
        _dialogs.SetVariable(run, dialog, DurationName, Spell(run, duration, Precision * 3));
    }

    private void Write(Run run, Dialog dialog, DialogEnding ending)
    {
        VariableList variables = dialog.Variables;
        if ((ending == DialogEnding.Failure && !ReportsFailed)
            || (ending == DialogEnding.Timeout && !ReportsExpired)
            || (!SkipName.IsEmpty && !variables[SkipName.Span].IsNull))
        {
            return;
        }

        (Value start, Value end) = (variables[StartName.Span], variables[EndName.Span]);
        Value duration = variables[DurationName.Span];
        Value[] extras = [.. _extras.Fields.Select(extra => Read(run, extra.Source))];
        if (Logs && run.Logs((LogLevel)settings.Level, "acc"))
        {
            TextBuilder line = run.Arena.NewText().Append(StartName).Append('=').Append(start.Text);
            line.Append("; "u8).Append(EndName).Append('=').Append(end.Text);
            line.Append("; "u8).Append(DurationName).Append('=').Append(duration.Text);
            foreach ((int index, Value value) in extras.Index())
            {
                line.Append("; "u8).Append(_extras.Fields[index].Name).Append('=').Append(value.Text);
            }

            run.Emit((LogLevel)settings.Level, "acc", line.Finish(), Facility.Name);
        }

        if (Table is not "" && database.IsUsed)
        {
            Value[] cells = [duration.IsNull ? NoDuration : duration, .. extras];
            database.Enqueue(run, [new AccRow(Table, _shape!, [MomentOf(start), MomentOf(end)], cells)]);
        }
    }

    // A made-up request says nothing of the call.
    private Value Read(Run run, Variable source)
    {
        Value value = source is DialogVariable || !run.Has(MessageMarks.Placeholder) ? source.Evaluate(run) : Value.Null;
        return value.IsNull && AllowsNull ? Value.Null : value.ToText(run.Arena).Keep();
    }
}
