namespace Tandem.Modules.SdpOps;

/// <summary>
/// The SDP that a message came with. As in Kamailio, it counts only with a stream that has an address.
/// </summary>
internal static class SessionDescription
{
    public static bool TryFind(Run run, out Extent sdp)
    {
        if (TryFindLines(run.Message, out sdp) && AsciiText.Trim(run.Message[sdp]).StartsWith("v="u8))
        {
            foreach (SdpStream stream in new SdpStreams(run.Message.Bytes, sdp))
            {
                if (stream.Connection.IsPresent)
                {
                    return true;
                }
            }
        }

        sdp = default;
        return false;
    }

    /// <summary>
    /// As in Kamailio, a part of a multipart body has the line end that comes before the next delimiter.
    /// </summary>
    public static bool TryFindLines(Message message, out Extent sdp)
    {
        bool isFound = Sdp.TryFind(message, out sdp);
        if (isFound && message[sdp] is not [.., (byte)'\n'])
        {
            int end = AsciiText.SkipTo(message.Bytes, sdp.End, (byte)'\n') + 1;
            sdp = Extent.Between(sdp.Start, Math.Min(end, message.Length));
        }

        return isFound;
    }

    /// <summary>None if there is no SDP.</summary>
    public static SdpStreams Streams(Run run)
    {
        TryFind(run, out Extent sdp);
        return new SdpStreams(run.Message.Bytes, sdp);
    }

    /// <summary>Whether a field has that text, in any case.</summary>
    public static bool Is(Run run, Extent field, Text text) =>
        AsciiText.EqualsIgnoreCase(run.Message[field], text.Span);

    /// <summary>Whether a stream is of that type of media. Each is of the empty type.</summary>
    public static bool IsOfType(Run run, in SdpStream stream, Text type) => type.IsEmpty || Is(run, stream.Media, type);
}
