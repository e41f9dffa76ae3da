using Tandem.Modules.Pv;

namespace Tandem.Modules.Uac;

internal enum RestoreMode
{
    None,
    Manual,
    Auto,
}

/// <summary>From or To, with the names under which its change is remembered.</summary>
/// <param name="Parameter">In Record-Route.</param>
/// <param name="Avp">Holds the header as the sender wrote it.</param>
internal sealed record PartyHeader(HeaderKind Kind, Text Parameter, AvpName? Avp)
{
    public Party Party => Kind == HeaderKind.From ? Party.From : Party.To;
}

[Module("uac")]
internal sealed class RestoreSettings : Module
{
    /// <summary>
    /// What follows a changed From or To. <c>auto</c>: replies and later requests are changed to match. <c>manual</c>:
    /// replies are, and requests by <c>uac_restore_from()</c> and <c>uac_restore_to()</c>. <c>none</c>: nothing is.
    /// </summary>
    [Parameter("restore_mode")]
    public string ModeName { get; set; } = "auto";

    /// <summary>The Record-Route parameter that holds the change of From.</summary>
    [Parameter("rr_from_store_param")]
    public Text FromParameter { get; set; } = Text.From("vsf");

    /// <summary>The Record-Route parameter that holds the change of To.</summary>
    [Parameter("rr_to_store_param")]
    public Text ToParameter { get; set; } = Text.From("vst");

    /// <summary>Is mixed into those parameters, so that the other party cannot simply read them.</summary>
    [Parameter("restore_passwd")]
    public Text Password { get; set; }

    /// <summary>An AVP that keeps the old From for replies, which is needed after <c>msg_apply_changes()</c>.</summary>
    [Parameter("restore_from_avp")]
    public AvpName? FromAvp { get; set; }

    /// <summary>The same for To.</summary>
    [Parameter("restore_to_avp")]
    public AvpName? ToAvp { get; set; }

    /// <summary>
    /// In mode <c>auto</c>, keeps the changes in the call's dialog, if it has one, and not in Record-Route.
    /// </summary>
    [Parameter("restore_dlg")]
    public bool UsesDialog { get; set; }

    public RestoreMode Mode { get; private set; }

    public PartyHeader From => field ??= new PartyHeader(HeaderKind.From, FromParameter, FromAvp);

    public PartyHeader To => field ??= new PartyHeader(HeaderKind.To, ToParameter, ToAvp);

    public PartyHeader Opposite(PartyHeader header) => header.Kind == HeaderKind.From ? To : From;

    public override void Validate()
    {
        Mode = ModeName.Trim().ToLowerInvariant() switch
        {
            "none" => RestoreMode.None,
            "manual" => RestoreMode.Manual,
            "auto" or "" => RestoreMode.Auto,
            _ => throw new ConfigException($"restore_mode must be `auto`, `manual` or `none`, not `{ModeName}`"),
        };
        if (Mode != RestoreMode.None && !(AsciiText.IsToken(FromParameter.Span) && AsciiText.IsToken(ToParameter.Span)))
        {
            throw new ConfigException("rr_from_store_param and rr_to_store_param must each be one word");
        }
    }
}
