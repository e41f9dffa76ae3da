namespace Tandem.Modules.Dialogs;

/// <summary>What one run has to do with dialogs.</summary>
internal sealed class DialogContext : RunState
{
    private DialogTable? _table;

    /// <summary>The dialog that the run made, matched or asked for. It is held until the run ends.</summary>
    public Dialog? Dialog { get; private set; }

    /// <summary>The dialog that the run's own request made or matched, for its transaction.</summary>
    public Dialog? Own { get; private set; }

    public DialogRole Role { get; private set; }

    /// <summary>For reading a saved request.</summary>
    public Message Scratch => field ??= new Message();

    /// <summary>Makes it the run's dialog.</summary>
    public void Select(DialogTable table, Dialog dialog)
    {
        _table = table;
        Dialog = Swap(Dialog, dialog);
    }

    /// <summary>The same, for the dialog of the run's request.</summary>
    public void Join(DialogTable table, Dialog dialog, DialogRole role)
    {
        Select(table, dialog);
        Own = Swap(Own, dialog);
        Role = role;
    }

    public override void Reset()
    {
        if (Dialog is not null)
        {
            Dialog = Swap(Dialog, null);
            Own = Swap(Own, null);
            Role = DialogRole.None;
        }
    }

    private Dialog? Swap(Dialog? held, Dialog? next)
    {
        next?.Hold();
        if (held is not null)
        {
            _table!.Release(held);
        }

        return next;
    }
}

/// <summary>What a request is to its dialog.</summary>
internal enum DialogRole
{
    None,
    Initial,

    /// <summary>The initial request, come through again.</summary>
    Spiral,
    Within,

    /// <summary>The BYE that ended it.</summary>
    Bye,
}

/// <summary>Ties a transaction to its dialog, which it holds.</summary>
internal sealed record DialogLink(Dialog Dialog, DialogRole Role);

/// <summary>What a script has set for a dialog that is not yet made. It goes with the request's AVPs.</summary>
internal sealed class DialogDraft
{
    public VariableList Variables { get; set; }

    public List<Membership> Profiles => field ??= [];

    public uint Flags { get; set; }

    public DialogProperties Properties { get; set; }

    public string? TimeoutRoute { get; set; }

    /// <summary><c>$dlg_ctx(timeout)</c> and <c>$dlg_ctx(on)</c>, which as in Kamailio are only read back.</summary>
    public long Timeout { get; set; }

    public long On { get; set; }

    public static DialogDraft Of(Run run) => run.Attributes.State<DialogDraft>();

    public static DialogDraft? IfAny(Run run) => run.AttributesIfAny?.StateIfAny<DialogDraft>();
}
