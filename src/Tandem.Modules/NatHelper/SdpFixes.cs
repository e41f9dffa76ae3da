using Tandem.Proxy.Media;

namespace Tandem.Modules.NatHelper;

/// <summary>Mends the SDP of a phone that only knows its private address.</summary>
[Module("nathelper")]
internal sealed class SdpFixes
{
    private const int AddsDirection = 1;
    private const int FixesConnection = 2;
    private const int AddsMark = 4;
    private const int FixesOrigin = 8;

    /// <summary>The line that flag 4 of <c>fix_nated_sdp</c> adds; empty for none.</summary>
    [Parameter("nortpproxy_str")]
    public Text Mark { get; set; } = Text.From(SdpEdits.RelayedMark);

    /// <summary>Whether each address that is replaced is noted in an <c>a=oldmediaip</c> line.</summary>
    [Parameter("append_sdp_oldmediaip")]
    public bool NotesOldAddresses { get; set; } = true;

    /// <summary>
    /// Puts the source, or an address, in the <c>c=</c> lines (flag 2) and in <c>o=</c> (8); adds
    /// <c>a=direction:active</c> (1) and <c>nortpproxy_str</c> (4). Gives 2 if no address changed.
    /// </summary>
    [Function("fix_nated_sdp")]
    public int Fix(Run run, int flags, Text address = default)
    {
        if (!SdpEdits.TryFind(run.Message, out Extent sdp)
            || !SdpEdits.TryReadHost(run, address.IsEmpty ? Alias.OfSource(run).Host : address, out Text host))
        {
            return -1;
        }

        if ((flags & AddsDirection) != 0)
        {
            foreach (SdpStream stream in new SdpStreams(run.Message.Bytes, sdp))
            {
                SdpEdits.AppendLine(run, stream.Section, EditTags.FixedSdp, "a=direction:active"u8);
            }
        }

        if ((flags & AddsMark) != 0 && !Mark.Trim().IsEmpty)
        {
            SdpEdits.AppendLine(run, sdp, EditTags.FixedSdp, Mark.Trim().Span);
        }

        bool hasChanged = (flags & (FixesConnection | FixesOrigin)) != 0 && Replace(run, sdp, 'a', host);
        hasChanged |= (flags & FixesConnection) != 0 && Replace(run, sdp, 'c', host);
        hasChanged |= (flags & FixesOrigin) != 0 && Replace(run, sdp, 'o', host);
        return hasChanged ? 1 : 2;
    }

    private static SdpAddress AddressIn(ReadOnlySpan<byte> text, SdpLine line) => line.Type switch
    {
        'c' => SdpAddress.OfConnection(text, line.Value),
        'o' => SdpAddress.OfOrigin(text, line.Value),
        _ => line.Value.Of(text).StartsWith("rtcp:"u8) ? SdpAddress.OfRtcp(text, line.Value) : default,
    };

    private bool Replace(Run run, Extent sdp, char type, Text host)
    {
        ReadOnlySpan<byte> text = run.Message.Bytes;
        bool hasChanged = false;
        foreach (SdpLine line in new SdpLines(text, sdp))
        {
            SdpAddress old = line.Type == type ? AddressIn(text, line) : default;
            if (!old.IsPresent || old.IsOnHold(text) || run.TextOf(old.Host) == host)
            {
                continue;
            }

            SdpEdits.ReplaceAddress(run, old, host, EditTags.FixedSdp);
            hasChanged = true;
            if (NotesOldAddresses)
            {
                ReadOnlySpan<byte> note = old.IsV6(text) ? "a=oldmediaip6:"u8 : "a=oldmediaip:"u8;
                SdpEdits.AppendLine(run, sdp, EditTags.FixedSdp, note, old.Host.Of(text));
            }
        }

        return hasChanged;
    }
}
