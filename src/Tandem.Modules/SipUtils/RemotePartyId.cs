using Tandem.Script.Binding;

namespace Tandem.Modules.SipUtils;

/// <summary>Builds a Remote-Party-ID from the identity that an AVP holds.</summary>
[Module("siputils")]
internal sealed class RemotePartyId(Scope scope, NumberTests numbers)
{
    private AvpName? _avp = new AvpName("rpid");

    /// <summary>What stands before the identity in Remote-Party-ID.</summary>
    [Parameter("rpid_prefix")]
    public Text Prefix { get; set; }

    /// <summary>What stands after the identity in Remote-Party-ID.</summary>
    [Parameter("rpid_suffix")]
    public Text Suffix { get; set; } = Text.From(";party=calling;id-type=subscriber;screen=yes");

    /// <summary>
    /// The AVP with the identity for Remote-Party-ID, <c>$avp(rpid)</c> unless set. Without a name, its functions fail.
    /// </summary>
    [Parameter("rpid_avp")]
    public void SetAvp(Text name) => _avp = name.IsEmpty ? null : AvpName.Parse(name, scope).OrThrow();

    /// <summary>
    /// Adds Remote-Party-ID, with another prefix and suffix if given. False if <c>rpid_avp</c> holds no identity.
    /// </summary>
    [Function("append_rpid_hf", Routes.Request | Routes.Branch | Routes.Failure)]
    [Edits("Remote-Party-ID")]
    public bool Append(Run run, Text? prefix = null, Text? suffix = null)
    {
        Text identity = Read(run);
        if (identity.IsEmpty)
        {
            return false;
        }

        TextBuilder builder = run.Arena.NewText().Append("Remote-Party-ID: "u8).Append(prefix ?? Prefix);
        Text line = builder.Append(identity).Append(suffix ?? Suffix).Append("\r\n"u8).Finish();
        if (!HeaderGuard.Admits(run, line))
        {
            return false;
        }

        run.Edits.Insert(run.Message.HeadersEnd, line.Span);
        return true;
    }

    /// <summary>True if the user of the identity in <c>rpid_avp</c> is an E.164 number.</summary>
    [Function("is_rpid_user_e164", Routes.Request)]
    public bool HasE164User(Run run)
    {
        Text identity = Read(run);
        Text uri = NameAddress.TryParse(identity.Span, out NameAddress address)
            ? identity.Slice(address.Uri.Start, address.Uri.Length)
            : identity;
        return numbers.IsE164(uri) || numbers.HasE164User(uri);
    }

    private Text Read(Run run) =>
        _avp is { } name ? run.Avps.Read(name).Text : Text.Empty;
}
