namespace Tandem.Sip;

/// <summary>Builds a reply from its request (RFC 3261 8.2.6).</summary>
internal static class LocalReply
{
    /// <summary>
    /// Copies Via, From, To, Call-ID and CSeq as they were received and in their order, and Record-Route for a code
    /// from 180 to 299. Like Kamailio, it does not copy Timestamp.
    /// </summary>
    public static void Write(in LocalReplyParts parts, MessageWriter writer)
    {
        writer.Write(parts.Request.IsHttp ? "HTTP/1.1 "u8 : "SIP/2.0 "u8);
        WriteStatus(parts.Code, parts.Reason, writer);
        if (!parts.Request.IsHttp)
        {
            CopyHeaders(parts, writer);
        }

        HeaderLines.Write(parts.ExtraHeaders, writer);
        HeaderLines.Write(parts.ServerLine, writer);
        writer.Write("Content-Length: "u8);
        writer.Write(parts.Body.Length);
        writer.Write("\r\n\r\n"u8);
        writer.Write(parts.Body);
    }

    private static void WriteStatus(int code, ReadOnlySpan<byte> reason, MessageWriter writer)
    {
        writer.Write(code);
        writer.Write(' ');
        int lineEnd;
        while ((lineEnd = reason.IndexOfAny((byte)'\r', (byte)'\n')) >= 0)
        {
            writer.Write(reason[..lineEnd]);
            writer.Write(' ');
            reason = reason[(lineEnd + 1)..];
        }

        writer.WriteLine(reason);
    }

    private static void CopyHeaders(in LocalReplyParts parts, MessageWriter writer)
    {
        Message request = parts.Request;
        ReadOnlySpan<byte> text = request.Bytes;
        ReadOnlySpan<Header> headers = request.Headers;
        for (int i = 0; i < headers.Length; i++)
        {
            ref readonly Header header = ref headers[i];
            bool isFirst = request.IndexOf(header.Kind) == i;
            switch (header.Kind)
            {
                case HeaderKind.Via when isFirst:
                    WriteTopVia(parts, header.Line, writer);
                    break;
                case HeaderKind.To when isFirst && parts.Code > 100 && !parts.ToTag.IsEmpty && !request.ToTag.IsPresent:
                    writer.Write(text[header.Line.Start..header.Value.End]);
                    writer.Write(";tag="u8);
                    writer.Write(parts.ToTag);
                    writer.Write(text[header.Value.End..header.Line.End]);
                    break;
                case HeaderKind.Via:
                case HeaderKind.From or HeaderKind.To or HeaderKind.CallId or HeaderKind.CSeq when isFirst:
                case HeaderKind.RecordRoute when parts.Code is >= 180 and < 300:
                    writer.Write(header.Line.Of(text));
                    break;
            }
        }
    }

    // A parameter that is there is filled in where it stands; new ones go at the end of the top value.
    private static void WriteTopVia(in LocalReplyParts parts, Extent line, MessageWriter writer)
    {
        ReadOnlySpan<byte> text = parts.Request.Bytes;
        ref readonly Via via = ref parts.Request.TopVia;
        Extent rport = via.Rport.IsPresent ? via.Rport.Whole : new Extent(via.Whole.End, 0);
        Extent received = via.Received.IsPresent ? via.Received.Whole : new Extent(via.Whole.End, 0);
        int position = line.Start;
        if (rport.Start <= received.Start)
        {
            position = WriteRport(parts, position, rport, writer);
            position = WriteReceived(parts, position, received, writer);
        }
        else
        {
            position = WriteReceived(parts, position, received, writer);
            position = WriteRport(parts, position, rport, writer);
        }

        writer.Write(text[position..via.Whole.End]);
        writer.Write(parts.ViaParameters);
        writer.Write(text[via.Whole.End..line.End]);
    }

    private static int WriteRport(in LocalReplyParts parts, int position, Extent place, MessageWriter writer)
    {
        if (parts.Rport == 0)
        {
            return position;
        }

        writer.Write(parts.Request.Bytes[position..place.Start]);
        writer.Write(place.IsEmpty ? ";rport="u8 : "rport="u8);
        writer.Write(parts.Rport);
        return place.End;
    }

    private static int WriteReceived(in LocalReplyParts parts, int position, Extent place, MessageWriter writer)
    {
        if (parts.Received.IsEmpty)
        {
            return position;
        }

        writer.Write(parts.Request.Bytes[position..place.Start]);
        writer.Write(place.IsEmpty ? ";received="u8 : "received="u8);
        writer.Write(parts.Received);
        return place.End;
    }
}
