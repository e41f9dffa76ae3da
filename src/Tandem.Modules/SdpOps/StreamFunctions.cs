using Tandem.Script.Variables;

namespace Tandem.Modules.SdpOps;

/// <summary>Tests and removes whole streams.</summary>
[Module("sdpops")]
internal static class StreamFunctions
{
    private const int NotCommon = -2;

    private delegate bool StreamTest(Run run, SdpStream stream, Text argument);

    /// <summary>Whether a stream is of that type of media, such as <c>video</c>.</summary>
    [Function("sdp_with_media")]
    [Reads(MessagePartAttribute.Body + "/search")]
    public static bool HasMedia(Run run, Text type) => Find(run, type, IsMedia);

    /// <summary>The same for a stream that has a port and no <c>a=inactive</c> of its own.</summary>
    [Function("sdp_with_active_media")]
    public static bool HasActiveMedia(Run run, Text type) => Find(run, type, static (run, stream, type) =>
        IsMedia(run, stream, type)
        && !stream.IsRejected(run.Message.Bytes)
        && !stream.FindValue(run.Message.Bytes, 'a', "inactive"u8).IsPresent);

    /// <summary>Whether a stream has that transport, such as <c>RTP/SAVP</c>.</summary>
    [Function("sdp_with_transport")]
    public static bool HasTransport(Run run, Text transport) => Find(run, transport, IsTransport);

    /// <summary>Whether a stream's transport holds the text.</summary>
    [Function("sdp_with_transport_like")]
    public static bool HasTransportLike(Run run, Text part) => Find(run, part, static (run, stream, part) =>
        !part.IsEmpty && run.Message[stream.Transport].IndexOf(part.Span) >= 0);

    /// <summary>Whether a stream has an ICE candidate.</summary>
    [Function("sdp_with_ice")]
    public static bool HasIce(Run run) => Find(run, default, static (run, stream, _) =>
        stream.FindValue(run.Message.Bytes, 'a', "candidate:"u8).IsPresent);

    /// <summary>Removes the streams of a type of media. False if there are none.</summary>
    [Function("sdp_remove_media")]
    [Edits(MessagePartAttribute.Body + "/text")]
    public static bool RemoveMedia(Run run, Text type) => Find(run, type, IsMedia, removes: true);

    /// <summary>Removes the streams that have a transport. False if there are none.</summary>
    [Function("sdp_remove_transport")]
    [Edits(MessagePartAttribute.Body + "/text")]
    public static bool RemoveTransport(Run run, Text transport) => Find(run, transport, IsTransport, removes: true);

    /// <summary>Writes the transport that all streams have. Gives -2 if they differ.</summary>
    [Function("sdp_transport")]
    public static int ReadTransport(Run run, WritableVariable target)
    {
        SdpStreams streams = SessionDescription.Streams(run);
        if (!streams.MoveNext())
        {
            return -1;
        }

        Text first = run.TextOf(streams.Current.Transport);
        if (Find(run, first, static (run, stream, first) => !IsTransport(run, stream, first)))
        {
            return NotCommon;
        }

        return target.Set(run, first) ? 1 : -1;
    }

    /// <summary>Gives 4 or 6, for the first address in the SDP.</summary>
    [Function("sdp_get_address_family")]
    public static int AddressFamily(Run run)
    {
        SessionDescription.TryFind(run, out Extent sdp);
        foreach (SdpLine line in new SdpLines(run.Message.Bytes, sdp))
        {
            if (line.Type == 'c' && SdpAddress.OfConnection(run.Message.Bytes, line.Value) is { IsPresent: true } first)
            {
                return first.IsV6(run.Message.Bytes) ? 6 : 4;
            }
        }

        return -1;
    }

    /// <summary>Logs one line for each stream, at a level.</summary>
    [Function("sdp_print")]
    public static bool Print(Run run, int level)
    {
        foreach (SdpStream stream in SessionDescription.Streams(run))
        {
            Text address = run.TextOf(SdpAddress.OfConnection(run.Message.Bytes, stream.Connection).Host);
            string text = $"stream {stream.Index}: {run.TextOf(stream.Media)} at {address}"
                + $" port {run.TextOf(stream.Port)} over {run.TextOf(stream.Transport)},"
                + $" formats {run.TextOf(stream.Formats)}";
            run.Log((LogLevel)Math.Clamp(level, (int)LogLevel.Critical, (int)LogLevel.Debug), "sdpops", text);
        }

        return run.Message.Body.IsEmpty || SessionDescription.TryFind(run, out _);
    }

    private static bool IsMedia(Run run, SdpStream stream, Text type) => SessionDescription.Is(run, stream.Media, type);

    private static bool IsTransport(Run run, SdpStream stream, Text transport) =>
        SessionDescription.Is(run, stream.Transport, transport);

    private static bool Find(Run run, Text argument, StreamTest matches, bool removes = false)
    {
        bool isFound = false;
        foreach (SdpStream stream in SessionDescription.Streams(run))
        {
            if (matches(run, stream, argument))
            {
                isFound = true;
                run.Edits.Remove(removes ? stream.Section : default);
            }
        }

        return isFound;
    }
}
