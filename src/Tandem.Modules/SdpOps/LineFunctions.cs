using Tandem.Modules.TextOpsX;
using Tandem.Proxy.Media;
using Tandem.Script.Variables;

namespace Tandem.Modules.SdpOps;

/// <summary>Reads and edits the SDP as lines.</summary>
[Module("sdpops")]
internal static class LineFunctions
{
    private const int NoBody = -2;

    /// <summary>
    /// Whether the body, or a part of it, is SDP. With any argument, it only looks for SDP's type, and takes a body
    /// without a type for SDP.
    /// </summary>
    [Function("sdp_content")]
    public static bool HasSdp(Run run, Value sloppy = default)
    {
        Message message = run.Message;
        if (sloppy.IsNull)
        {
            return SessionDescription.TryFind(run, out _);
        }

        return SdpEdits.TryFind(message, out _)
            || (Multipart.TryFindMixed(message, out _) && message[message.Body].IndexOf("application/sdp"u8) >= 0);
    }

    /// <summary>Writes the SDP to a variable. Gives -2 if the message has no body.</summary>
    [Function("sdp_get")]
    [Reads(MessagePartAttribute.Body)]
    public static int Read(Run run, WritableVariable target) =>
        SessionDescription.TryFind(run, out Extent sdp) && target.Set(run, run.TextOf(sdp)) ? 1 : Missing(run);

    /// <summary>
    /// Writes the first line that begins so, without its line end. Gives -2 if the message has no body.
    /// </summary>
    [Function("sdp_get_line_startswith")]
    public static int ReadLine(Run run, WritableVariable target, Text prefix)
    {
        SessionDescription.TryFind(run, out Extent sdp);
        foreach (SdpLine line in new SdpLines(run.Message.Bytes, sdp))
        {
            if (StartsWith(run, line, prefix))
            {
                Text text = run.TextOf(line.Line);
                return target.Set(run, text[..text.Span.TrimEnd("\r\n"u8).Length]) ? 1 : -1;
            }
        }

        return Missing(run);
    }

    /// <summary>Removes the lines that begin so: all, or those in the streams of one type of media.</summary>
    [Function("sdp_remove_line_by_prefix")]
    [Edits(MessagePartAttribute.Body + "/text")]
    public static bool RemoveLines(Run run, Text prefix, Text media = default)
    {
        bool hasSdp = SessionDescription.TryFind(run, out Extent sdp);
        if (media.IsEmpty)
        {
            RemoveLines(run, sdp, prefix);
            return hasSdp;
        }

        foreach (SdpStream stream in new SdpStreams(run.Message.Bytes, sdp))
        {
            RemoveLines(run, SessionDescription.IsOfType(run, stream, media) ? stream.Section : default, prefix);
        }

        return hasSdp;
    }

    /// <summary>An iterator's current line of the SDP, with its line end.</summary>
    [Variable("sdpitval", Key = "iterator")]
    [FromSender]
    public static Parsed<Variable> Line(VariableSite site) =>
        Iterators.Bind<SdpIterators>(site, static iterator => iterator.Line);

    /// <summary>Opens an iterator before the first line of the SDP. Four may be open at a time.</summary>
    [Function("sdp_iterator_start")]
    public static bool Start(Run run, Text iterator) =>
        Sdp.TryFind(run.Message, out _) && run.State<SdpIterators>().Start(run, iterator);

    /// <summary>Closes an iterator over the SDP.</summary>
    [Function("sdp_iterator_end")]
    public static bool End(Run run, Text iterator) => run.State<SdpIterators>().End(run, iterator);

    /// <summary>Moves to the next line of the SDP. False after the last.</summary>
    [Function("sdp_iterator_next")]
    public static bool Next(Run run, Text iterator) =>
        run.State<SdpIterators>().FindMovable(run, iterator) is { } position
        && SessionDescription.TryFindLines(position.Message!, out Extent sdp)
        && position.MoveToNextLine(sdp);

    /// <summary>Removes the current line of the SDP.</summary>
    [Function("sdp_iterator_rm")]
    public static bool Remove(Run run, Text iterator) => run.State<SdpIterators>().RemoveLine(run, iterator);

    /// <summary>Adds text behind that line. It needs a line end of its own.</summary>
    [Function("sdp_iterator_append")]
    public static bool Append(Run run, Text iterator, Text text) =>
        run.State<SdpIterators>().AddToBody(run, iterator, text, isBehind: true);

    /// <summary>Adds text in front of that line. It needs a line end of its own.</summary>
    [Function("sdp_iterator_insert")]
    public static bool Insert(Run run, Text iterator, Text text) =>
        run.State<SdpIterators>().AddToBody(run, iterator, text, isBehind: false);

    private static int Missing(Run run) => run.Message.Body.IsEmpty ? NoBody : -1;

    private static bool StartsWith(Run run, SdpLine line, Text prefix) =>
        !prefix.IsEmpty && run.Message[line.Line].StartsWith(prefix.Span);

    private static void RemoveLines(Run run, Extent within, Text prefix)
    {
        foreach (SdpLine line in new SdpLines(run.Message.Bytes, within))
        {
            if (StartsWith(run, line, prefix))
            {
                run.Edits.Remove(line.Line);
            }
        }
    }

    private sealed class SdpIterators : Iterators;
}
