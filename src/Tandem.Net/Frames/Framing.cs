namespace Tandem.Net;

/// <summary>How a stream of bytes is cut into messages.</summary>
internal abstract class Framing
{
    /// <summary>By Content-Length (RFC 3261 18.3).</summary>
    public static Framing Sip { get; } = new SipFraming();

    /// <summary>The same, where a SIP message without Content-Length is a fault.</summary>
    public static Framing StrictSip { get; } = new SipFraming { RequiresLength = true };

    /// <summary>Bytes are handed over as they come.</summary>
    public static Framing None { get; } = new NoFraming();

    /// <summary>A frame ends at that byte, which is not part of the message.</summary>
    public static Framing EndedBy(byte last) => new DelimitedFraming(last);

    /// <summary>Finds the frame that the bytes begin with. There is at least one byte.</summary>
    /// <param name="progress">From the last call on this stream, so that no byte is searched twice.</param>
    public abstract Frame Find(ReadOnlySpan<byte> data, int maxMessage, ref FrameProgress progress);

    private sealed class NoFraming : Framing
    {
        public override Frame Find(ReadOnlySpan<byte> data, int maxMessage, ref FrameProgress progress) =>
            Frame.Message(Math.Min(data.Length, maxMessage));
    }

    private sealed class DelimitedFraming(byte last) : Framing
    {
        public override Frame Find(ReadOnlySpan<byte> data, int maxMessage, ref FrameProgress progress)
        {
            int found = data[progress.Searched..].IndexOf(last);
            int length = found < 0 ? data.Length : progress.Searched + found;
            if (length > maxMessage)
            {
                return Frame.TooLong(maxMessage);
            }

            progress.Searched = found < 0 ? length : 0;
            return found < 0 ? Frame.Partial : Frame.Message(length, trailer: 1);
        }
    }
}
