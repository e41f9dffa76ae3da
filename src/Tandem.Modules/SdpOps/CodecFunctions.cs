namespace Tandem.Modules.SdpOps;

/// <summary>Tests for codecs, and takes them out of an offer or an answer.</summary>
[Module("sdpops", About = "Tests and edits the codecs, streams and lines of a message's SDP.")]
internal static class CodecFunctions
{
    private const int OnlySome = 2;
    private const int NoSdp = -2;

    /// <summary>
    /// Whether a stream has any payload type of a list, such as <c>0,8</c>. Gives 1 if every stream has them all, else
    /// 2; and -2 without SDP.
    /// </summary>
    [Function("sdp_with_codecs_by_id")]
    [Reads(MessagePartAttribute.Body + "/search")]
    public static int HasTypes(Run run, Text list) =>
        SessionDescription.TryFind(run, out _) ? Test(run, new CodecList(list, AreNames: false)) : NoSdp;

    /// <summary>The same for names, such as <c>PCMU,opus</c>, in any case.</summary>
    [Function("sdp_with_codecs_by_name")]
    [Reads(MessagePartAttribute.Body + "/search")]
    public static int HasNames(Run run, Text list) => Test(run, new CodecList(list, AreNames: true));

    /// <summary>
    /// Removes payload types, with the lines about them, from all streams or those of one type of media.
    /// </summary>
    [Function("sdp_remove_codecs_by_id")]
    [Edits(MessagePartAttribute.Body + "/text")]
    public static bool RemoveTypes(Run run, Text list, Text media = default) =>
        Filter(run, new CodecList(list, AreNames: false), media, keepsListed: false);

    /// <summary>The same by name. False if no name is a static codec's or is in the SDP.</summary>
    [Function("sdp_remove_codecs_by_name")]
    [Edits(MessagePartAttribute.Body + "/text")]
    public static bool RemoveNames(Run run, Text list, Text media = default) =>
        Filter(run, new CodecList(list, AreNames: true), media, keepsListed: false);

    /// <summary>Removes all payload types but those listed.</summary>
    [Function("sdp_keep_codecs_by_id")]
    [Edits(MessagePartAttribute.Body + "/text")]
    public static bool KeepTypes(Run run, Text list, Text media = default) =>
        Filter(run, new CodecList(list, AreNames: false), media, keepsListed: true);

    /// <summary>The same by name; list <c>telephone-event</c> to keep DTMF. If no name is known, all stay.</summary>
    [Function("sdp_keep_codecs_by_name")]
    [Edits(MessagePartAttribute.Body + "/text")]
    public static bool KeepNames(Run run, Text list, Text media = default) =>
        Filter(run, new CodecList(list, AreNames: true), media, keepsListed: true);

    private static int Test(Run run, CodecList list)
    {
        bool hasAny = false;
        bool hasAll = true;
        foreach (Extent item in new ValueList(list.Items.Span))
        {
            // As in Kamailio, a name that means nothing anywhere in the SDP is not missed.
            bool isKnown = false;
            bool isEverywhere = true;
            foreach (SdpStream stream in SessionDescription.Streams(run))
            {
                PayloadTypes wanted = list.Resolve(item.Of(list.Items.Span), run.Message, stream);
                bool isOffered = wanted.Overlaps(Offered(run.Message[stream.Formats]));
                isKnown |= !wanted.IsEmpty;
                isEverywhere &= isOffered;
                hasAny |= isOffered;
            }

            hasAll &= isEverywhere || !isKnown;
        }

        return !hasAny ? -1 : hasAll ? 1 : OnlySome;
    }

    private static PayloadTypes Offered(ReadOnlySpan<byte> formats)
    {
        PayloadTypes types = default;
        foreach (Range format in formats.Split((byte)' '))
        {
            types |= PayloadTypes.Parse(formats[format]);
        }

        return types;
    }

    private static bool Filter(Run run, CodecList list, Text media, bool keepsListed)
    {
        bool isKnown = false;
        foreach (SdpStream stream in SessionDescription.Streams(run))
        {
            isKnown |= list.AreNames ? !list.In(run.Message, stream).IsEmpty : !list.Items.IsEmpty;
        }

        foreach (SdpStream stream in SessionDescription.Streams(run))
        {
            if (isKnown && SessionDescription.IsOfType(run, stream, media))
            {
                PayloadTypes listed = list.In(run.Message, stream);
                Remove(run, stream, keepsListed ? new PayloadTypes(~listed.Bits) : listed);
            }
        }

        return isKnown;
    }

    private static void Remove(Run run, in SdpStream stream, PayloadTypes unwanted)
    {
        ReadOnlySpan<byte> text = run.Message.Bytes;
        ReadOnlySpan<byte> formats = stream.Formats.Of(text);
        foreach (Range format in formats.Split((byte)' '))
        {
            if (PayloadTypes.Parse(formats[format]).Overlaps(unwanted))
            {
                int start = stream.Formats.Start;
                run.Edits.Remove(Extent.Between(start + format.Start.Value - 1, start + format.End.Value));
            }
        }

        foreach (SdpLine line in new SdpLines(text, stream.Section))
        {
            if (CodecList.TypeOf(text, line).Overlaps(unwanted))
            {
                run.Edits.Remove(line.Line);
            }
        }
    }
}
