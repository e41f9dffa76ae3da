using Tandem.Net;
using Tandem.Sip;

namespace Tandem.Fuzz.Targets;

/// <summary>The framing of SIP over TCP and TLS, for <see cref="MessageTarget"/>.</summary>
internal static class Streams
{
    /// <summary>Throws unless the messages of a stream are the same however its reads fall.</summary>
    public static void CheckFraming(byte[] stream)
    {
        int smallRead = 1 + (stream.Length % 61);
        if (!Frames(stream, stream.Length).SequenceEqual(Frames(stream, smallRead)))
        {
            throw new InvalidOperationException($"Reads of {smallRead} bytes give other frames.");
        }
    }

    public static bool IsOneMessage(ReadOnlySpan<byte> bytes)
    {
        FrameProgress progress = default;
        return Framing.Sip.Find(bytes, Message.MaxLength, ref progress) == Frame.Message(bytes.Length);
    }

    private static IEnumerable<(FrameKind Kind, int End)> Frames(byte[] stream, int read)
    {
        FrameProgress progress = default;
        int start = 0;
        int end = 0;
        Frame frame = Frame.Partial;
        while (frame.Kind != FrameKind.Bad)
        {
            if (frame.Kind == FrameKind.Partial || start == end)
            {
                if (end == stream.Length)
                {
                    break;
                }

                end = Math.Min(end + read, stream.Length);
            }

            frame = Framing.Sip.Find(stream.AsSpan(start..end), Message.MaxLength, ref progress);
            start += frame.Consumed;
            if (frame.Kind is not (FrameKind.Partial or FrameKind.Padding or FrameKind.AwaitsContinue))
            {
                yield return (frame.Kind, start);
            }
        }
    }
}
