using Tandem.Script.Runtime;
using Tandem.Script.Variables;

namespace Tandem.Modules.Dialogs;

/// <summary>
/// A <c>$dlg_var</c>. It is a class of its own so that <c>acc</c> can tell it from what needs a message.
/// </summary>
internal sealed class DialogVariable(DialogModule dialogs, Text name) : Variable
{
    public override bool CanSet => true;

    // As in Kamailio, a number is not stored, and removes the variable.
    public override bool Set(Machine machine, Value value) =>
        dialogs.SetVariable((Run)machine, name, value.IsText ? value.Text : (Text?)null);

    protected override Value Get(Machine machine) => dialogs.GetVariable((Run)machine, name);
}

/// <summary>What a script reads of dialogs.</summary>
[Module("dialog")]
internal sealed class DialogVariables(DialogModule dialogs, DialogFunctions functions)
{
    private static readonly Dictionary<string, Func<Dialog, Value>> Attributes = new()
    {
        ["h_entry"] = dialog => dialog.Id.Entry,
        ["h_id"] = dialog => dialog.Id.Number,
        ["ref"] = dialog => dialog.Holds,
        ["state"] = dialog => (int)dialog.State,
        ["dflags"] = _ => 0,
        ["sflags"] = dialog => dialog.Flags,
        ["lifetime"] = dialog => dialog.Lifetime,
        ["start_ts"] = dialog => dialog.AnsweredAt,
        ["toroute"] = dialog => dialog.TimeoutRoute is { } name ? Text.From(name) : (Value)0,
        ["callid"] = dialog => dialog.Texts.CallId,
        ["from_uri"] = Part(Side.Caller, LegPart.Uri),
        ["to_uri"] = Part(Side.Callee, LegPart.Uri),
        ["from_tag"] = Part(Side.Caller, LegPart.Tag),
        ["to_tag"] = Part(Side.Callee, LegPart.Tag),
        ["from_contact"] = Part(Side.Caller, LegPart.Contact),
        ["to_contact"] = Part(Side.Callee, LegPart.Contact),
        ["from_rs"] = Part(Side.Caller, LegPart.RouteSet),
        ["to_rs"] = Part(Side.Callee, LegPart.RouteSet),
        ["from_bindaddr"] = Part(Side.Caller, LegPart.Socket),
        ["to_bindaddr"] = Part(Side.Callee, LegPart.Socket),
        ["from_cseq"] = dialog => CSeqOf(dialog, Side.Caller),
        ["to_cseq"] = dialog => CSeqOf(dialog, Side.Callee),
    };

    /// <summary>The dialog's state, from 1 to 5, once a request has been matched to it.</summary>
    [Variable("DLG_status")]
    public static Value Status(Run run) => Matched(run) is { } dialog ? (int)dialog.State : Value.Null;

    /// <summary>The seconds since the call was answered, once a request has been matched to it.</summary>
    [Variable("DLG_lifetime")]
    public static Value Age(Run run) => Matched(run) switch
    {
        null => Value.Null,
        { AnsweredAt: 0 } => 0,
        var dialog => (long)dialog.Now - dialog.AnsweredAt,
    };

    public static Value CSeqOf(Dialog dialog, Side side) =>
        dialog.CSeqOf(side) is not Dialog.NoCSeq and var number ? Text.From($"{number}") : Value.Null;

    /// <summary>The calls that are answered and have not ended.</summary>
    [Variable("DLG_count")]
    public Value Count() => dialogs.Table.Active;

    /// <summary>A text that is kept with the call. It may be set before the dialog is made.</summary>
    [Variable("dlg_var", Key = "name", IsWritable = true)]
    public Parsed<Variable> Stored(VariableSite site) => site.Key is ""
        ? new Refusal("`$dlg_var` needs a name", "write it as `$dlg_var(name)`")
        : new DialogVariable(dialogs, Text.From(site.Key));

    /// <summary>
    /// The dialog's <c>callid</c>, <c>state</c>, <c>h_entry</c>, <c>h_id</c>, <c>lifetime</c>, <c>start_ts</c>,
    /// <c>sflags</c>, <c>toroute</c> or <c>ref</c>; and after <c>from_</c> or <c>to_</c> a party's <c>uri</c>, <c>tag</c>,
    /// <c>contact</c>, <c>cseq</c>, <c>rs</c> or <c>bindaddr</c>.
    /// </summary>
    [Variable("dlg", Key = "attribute")]
    [FromSender]
    public Parsed<Variable> Attribute(VariableSite site) => Attributes.TryGetValue(site.Key, out Func<Dialog, Value>? read)
        ? new ComputedVariable(machine => dialogs.Of((Run)machine) is { } dialog ? read(dialog) : Value.Null)
        : new Refusal($"a dialog has no `{site.Key}`", $"it has {string.Join(", ", Attributes.Keys)}");

    /// <summary>
    /// <c>timeout_route</c> names the route that runs when the call's time is up, and <c>timeout_bye</c> has both parties
    /// hung up on then. <c>set</c> is 1 if the run has a dialog.
    /// </summary>
    [Variable("dlg_ctx", Key = "attribute", IsWritable = true)]
    public Parsed<Variable> Context(VariableSite site) => site.Key switch
    {
        "timeout_route" =>
            Drafted(draft => draft.TimeoutRoute is { } name ? Text.From(name) : Value.Null, SetTimeoutRoute),
        "timeout_bye" => Drafted(draft => (int)(draft.Properties & DialogProperties.ByeOnTimeout), SetTimeoutBye),
        "timeout" => Drafted(draft => draft.Timeout, (run, value) => DialogDraft.Of(run).Timeout = value.Number),
        "on" => Drafted(draft => draft.On, (run, value) => DialogDraft.Of(run).On = value.Number),
        "set" => new ComputedVariable(machine => DialogModule.Known((Run)machine) is null ? 0 : 1),
        "dir" or "timeout_route_id" => new ComputedVariable(_ => 0),
        _ => new Refusal($"`$dlg_ctx` has no `{site.Key}`", "it has timeout_route, timeout_bye, timeout, on, set and dir"),
    };

    private static Dialog? Matched(Run run) =>
        run.State<DialogContext>() is { Role: DialogRole.Within or DialogRole.Bye } context ? context.Own : null;

    private static Func<Dialog, Value> Part(Side side, LegPart part) =>
        dialog => dialog.Texts[side, part] is { IsEmpty: false } text ? text : Value.Null;

    private static ComputedVariable Drafted(Func<DialogDraft, Value> get, Action<Run, Value> set)
    {
        var unset = new DialogDraft();
        return new ComputedVariable(
            machine => get(DialogDraft.IfAny((Run)machine) ?? unset),
            (machine, value) =>
            {
                set((Run)machine, value);
                return true;
            });
    }

    private void SetTimeoutBye(Run run, Value value)
    {
        DialogDraft draft = DialogDraft.Of(run);
        draft.Properties &= ~DialogProperties.ByeOnTimeout;
        draft.Properties |= value.Number != 0 ? DialogProperties.ByeOnTimeout : DialogProperties.None;
        functions.Switch(run, DialogProperties.ByeOnTimeout, value.Number != 0);
    }

    private void SetTimeoutRoute(Run run, Value value)
    {
        Text name = value.ToText(run.Arena);
        Route? route = name.IsEmpty ? null : run.Program.Scope.Routes.FindSubRoute(name.Span);
        if (route is null && !name.IsEmpty)
        {
            run.Error($"there is no route[{name}]");
        }

        DialogDraft.Of(run).TimeoutRoute = route?.Name;
        if (dialogs.Of(run) is { } dialog)
        {
            dialog.TimeoutRoute = route?.Name;
            dialogs.Table.Touch(dialog);
        }
    }
}
