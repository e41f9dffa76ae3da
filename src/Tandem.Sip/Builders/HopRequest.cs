namespace Tandem.Sip;

/// <summary>
/// The CANCEL and the ACK of a failure, which go one hop only (RFC 3261 9.1, 17.1.1.3). Both are cut from the INVITE
/// as it was sent: its top Via, Max-Forwards, Route, From, To, Call-ID, CSeq and Content-Length, in its order.
/// </summary>
internal static class HopRequest
{
    /// <summary>Writes nothing and returns false if <paramref name="invite"/> has no request line.</summary>
    /// <param name="extraHeaders">Whole lines, such as Reason, which go last.</param>
    /// <param name="keptPrefix">The INVITE's headers whose names start so are kept too.</param>
    public static bool WriteCancel(
        ReadOnlySpan<byte> invite,
        MessageWriter writer,
        ReadOnlySpan<byte> extraHeaders = default,
        ReadOnlySpan<byte> keptPrefix = default) =>
        Write("CANCEL"u8, invite, default, extraHeaders, keptPrefix, writer);

    /// <summary>Writes nothing and returns false if <paramref name="invite"/> has no request line.</summary>
    /// <param name="reply">The reply to acknowledge, which gives the To header.</param>
    public static bool WriteAck(
        ReadOnlySpan<byte> invite, Message reply, MessageWriter writer, ReadOnlySpan<byte> keptPrefix = default)
    {
        int to = reply.IndexOf(HeaderKind.To);
        return Write("ACK"u8, invite, to < 0 ? default : reply[reply.Headers[to].Line], default, keptPrefix, writer);
    }

    private static bool Write(
        ReadOnlySpan<byte> method,
        ReadOnlySpan<byte> invite,
        ReadOnlySpan<byte> toLine,
        ReadOnlySpan<byte> extraHeaders,
        ReadOnlySpan<byte> keptPrefix,
        MessageWriter writer)
    {
        if (StartLine.Parse(invite, out StartLine line) != ParseError.None || line.Method == SipMethod.None)
        {
            return false;
        }

        writer.Write(method);
        writer.WriteLine(invite[line.MethodName.End..line.Version.End]);
        bool hasVia = false;
        var scanner = HeaderScanner.AfterFirstLine(invite);
        while (scanner.TryRead(out Header header))
        {
            switch (header.Kind)
            {
                case HeaderKind.Via when !hasVia:
                    hasVia = true;
                    WriteTopVia(invite, header, writer);
                    break;
                case HeaderKind.To when !toLine.IsEmpty:
                    writer.Write(toLine);
                    break;
                case HeaderKind.CSeq when CSeq.TryParse(invite, header.Value, out CSeq cseq):
                    writer.Write(invite[header.Line.Start..cseq.MethodName.Start]);
                    writer.WriteLine(method);
                    break;
                case HeaderKind.ContentLength:
                    writer.Write(header.Name.Of(invite));
                    writer.WriteLine(": 0"u8);
                    break;
                case HeaderKind.MaxForwards or HeaderKind.Route or HeaderKind.From or HeaderKind.To:
                case HeaderKind.CallId:
                case not HeaderKind.Via
                    when !keptPrefix.IsEmpty && AsciiText.StartsWithIgnoreCase(header.Name.Of(invite), keptPrefix):
                    writer.Write(header.Line.Of(invite));
                    break;
            }
        }

        HeaderLines.Write(extraHeaders, writer);
        writer.WriteLine();
        return true;
    }

    private static void WriteTopVia(ReadOnlySpan<byte> invite, in Header header, MessageWriter writer)
    {
        var values = new ValueList(invite, header.Value);
        int end = values.MoveNext() ? values.Current.End : header.Value.End;
        writer.WriteLine(invite[header.Line.Start..end]);
    }
}
