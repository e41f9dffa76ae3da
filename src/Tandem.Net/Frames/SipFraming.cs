using Tandem.Sip;

namespace Tandem.Net;

/// <summary>
/// RFC 3261 18.3. It reads headers as the parser does, so the two cannot disagree on a message's end.
/// </summary>
internal sealed class SipFraming : Framing
{
    public bool RequiresLength { get; init; }

    private static ReadOnlySpan<byte> Ping => "\r\n\r\n"u8;

    public override Frame Find(ReadOnlySpan<byte> data, int maxMessage, ref FrameProgress progress)
    {
        if (progress is { Length: 0, Chunk: 0 } && ReadHead(data, maxMessage, ref progress) is { } instead)
        {
            return instead;
        }

        Frame frame = progress.Chunk > 0 ? HttpChunks.Find(data, maxMessage, ref progress)
            : data.Length < progress.Length ? Frame.Partial
            : Frame.Message(progress.Length);
        progress = frame.Kind == FrameKind.Partial ? progress : default;
        return frame;
    }

    // Null once it is known where the message ends, or its chunks begin.
    private Frame? ReadHead(ReadOnlySpan<byte> data, int maxMessage, ref FrameProgress progress)
    {
        if (StartLine.SkipPadding(data[..1]).IsEmpty)
        {
            return SkipPadding(data, ref progress);
        }

        int bodyStart = FindBody(data[..Math.Min(data.Length, maxMessage)], ref progress);
        if (bodyStart < 0)
        {
            return data.Length < maxMessage ? Frame.Partial : Frame.TooLong(maxMessage);
        }

        ReadOnlySpan<byte> head = data[..bodyStart];
        if (ReadContentLength(head, out long? bodyLength) is { } fault)
        {
            return Frame.Bad(fault);
        }

        if (bodyLength > maxMessage - bodyStart)
        {
            return Frame.TooLong(maxMessage);
        }

        progress.Length = bodyStart + (int)(bodyLength ?? 0);
        if (!HttpHead.IsRequest(head))
        {
            return RequiresLength && bodyLength is null ? Frame.Bad("a message has no Content-Length") : null;
        }

        var http = HttpHead.Read(head);
        if (http.IsChunked && bodyLength is not null)
        {
            return Frame.Bad("a request has both chunks and a Content-Length");
        }

        progress.Chunk = http.IsChunked ? bodyStart : 0;
        return http.AwaitsContinue && data.Length == bodyStart ? new Frame(FrameKind.AwaitsContinue, 0, 0) : null;
    }

    // RFC 3261 7.5: line ends before a start line are ignored. RFC 5626 3.5.1: two of them are a ping.
    private static Frame SkipPadding(ReadOnlySpan<byte> data, ref FrameProgress progress)
    {
        int count = 0;
        while (count < data.Length && StartLine.SkipPadding(data.Slice(count, 1)).IsEmpty)
        {
            byte next = data[count++];
            int restart = next == Ping[0] ? 1 : 0;
            progress.KeepAlive = next == Ping[progress.KeepAlive] ? progress.KeepAlive + 1 : restart;
            if (progress.KeepAlive == Ping.Length)
            {
                progress.KeepAlive = 0;
                return new Frame(FrameKind.KeepAlive, 0, count);
            }
        }

        return new Frame(FrameKind.Padding, 0, count);
    }

    // The offset past the first empty line, or -1.
    private static int FindBody(ReadOnlySpan<byte> data, ref FrameProgress progress)
    {
        int position = progress.Searched;
        while ((position = AsciiText.SkipTo(data, position, (byte)'\n')) < data.Length)
        {
            position++;
            int lineFeed = AsciiText.IsAt(data, position, '\r') ? position + 1 : position;
            if (AsciiText.IsAt(data, lineFeed, '\n'))
            {
                return lineFeed + 1;
            }
        }

        // The last two bytes may be the first of LF CR LF.
        progress.Searched = Math.Max(0, data.Length - 2);
        return -1;
    }

    private static string? ReadContentLength(ReadOnlySpan<byte> head, out long? length)
    {
        length = null;
        var scanner = HeaderScanner.AfterFirstLine(head);
        while (scanner.TryRead(out Header header))
        {
            if (header.Kind != HeaderKind.ContentLength)
            {
                continue;
            }

            if (!AsciiText.TryParseNumber(header.Value.Of(head), out long value))
            {
                return "a message's Content-Length is not a number of bytes";
            }

            // The next hop might believe the other one, and find a message hidden in the body.
            if (length is not null && value != length)
            {
                return "a message has two Content-Length headers that differ";
            }

            length = value;
        }

        return null;
    }
}
