using Tandem.Modules.Dialogs;
using Tandem.Script.Binding;

namespace Tandem.Modules.Uac;

/// <summary>
/// Keeps the changes of From and To in a dialog's variables, under Kamailio's names, and applies them.
/// </summary>
[Module("uac")]
internal sealed class DialogRestoration(Scope scope, RestoreSettings settings) : Module
{
    private static readonly Names FromNames = new("_uac_fu", "_uac_fdp");
    private static readonly Names ToNames = new("_uac_to", "_uac_tdp");

    private DialogModule? _dialogs;

    public override void Validate() =>
        _dialogs = settings is { UsesDialog: true, Mode: RestoreMode.Auto } ? scope.Modules.Require<DialogModule>() : null;

    public override void Start() => _dialogs?.RequestWithin += Restore;

    /// <summary>False if the change must go into Record-Route instead.</summary>
    public bool TryStore(Run run, PartyHeader header, Text display, Text uri)
    {
        if (_dialogs?.OfMessage(run) is not { } dialog)
        {
            return false;
        }

        Names names = NamesOf(header);
        NameAddress old = header.Party.Read(run);
        return _dialogs.SetVariable(run, dialog, names.OldUri, run.TextOf(old.Uri))
            && _dialogs.SetVariable(run, dialog, names.OldDisplay, run.TextOf(old.Display))
            && _dialogs.SetVariable(run, dialog, names.NewDisplay, display)
            && _dialogs.SetVariable(run, dialog, names.NewUri, uri);
    }

    private static Names NamesOf(PartyHeader header) => header.Kind == HeaderKind.From ? FromNames : ToNames;

    private void Restore(Run run, Dialog dialog, Side sender)
    {
        foreach (PartyHeader header in (ReadOnlySpan<PartyHeader>)[settings.From, settings.To])
        {
            Names names = NamesOf(header);
            if (dialog.Variables[names.NewUri.Span].IsNull)
            {
                continue;
            }

            bool isCallers = sender == Side.Caller;
            PartyHeader target = isCallers ? header : settings.Opposite(header);
            Text display = dialog.Variables[(isCallers ? names.NewDisplay : names.OldDisplay).Span].Text;
            Text uri = dialog.Variables[(isCallers ? names.NewUri : names.OldUri).Span].Text;

            // As in Kamailio, a name that was left alone in the INVITE is removed from later requests.
            if (!display.IsEmpty || !target.Party.Read(run).Display.IsEmpty)
            {
                target.Party.SetName(run, display);
            }

            if (target.Party.SetUri(run, uri))
            {
                run.Note($"{target.Kind} becomes {uri}, as the dialog has it");
                ReplyRestoration.Arm(run, target);
            }
        }
    }

    private sealed class Names(string uri, string display)
    {
        public Text OldUri { get; } = Text.From(uri);

        public Text NewUri { get; } = Text.From($"{uri}new");

        public Text OldDisplay { get; } = Text.From(display);

        public Text NewDisplay { get; } = Text.From($"{display}new");
    }
}
