using System.Buffers.Text;

namespace Tandem.Sip;

/// <summary>Writes a whole message as edited, and keeps its Content-Length true.</summary>
internal static class MessageRenderer
{
    /// <summary>
    /// Appends the message to <paramref name="writer"/>. If the edits have overflowed or the result would pass
    /// <see cref="Message.MaxLength"/>, writes nothing and returns false.
    /// </summary>
    /// <param name="requestUri">Another Request-URI, or empty to keep the message's.</param>
    /// <param name="context">Passed on to each <see cref="ILateText"/>.</param>
    /// <param name="forStream">
    /// True for every transport but UDP, where Content-Length frames the message and so is always made right. In a
    /// datagram it is left as it came unless it or the body was edited.
    /// </param>
    public static bool Write(
        Message message,
        EditList edits,
        MessageWriter writer,
        ReadOnlySpan<byte> requestUri = default,
        object? context = null,
        bool forStream = false)
    {
        int start = writer.Length;
        EditMark mark = edits.Mark();
        if (!requestUri.IsEmpty && message.IsRequest && !requestUri.SequenceEqual(message[message.RequestUri]))
        {
            edits.Replace(message.RequestUri, requestUri);
        }

        bool rendered = edits.Render(message.Bytes, Extent.All(message.Bytes), writer, context);
        edits.Rollback(mark);
        bool isRequired = forStream || edits.Touches(message.Body);
        if (rendered && (isRequired || WritesContentLength(message, edits)))
        {
            CorrectContentLength(writer, start, addsMissing: isRequired);
        }

        if (writer.Length - start > Message.MaxLength)
        {
            writer.Truncate(start);
            return false;
        }

        return rendered;
    }

    /// <summary>
    /// Leaves the message that was written from <paramref name="start"/> on with one Content-Length, the true one.
    /// It reads the output, since edits may have removed that header or added another.
    /// </summary>
    /// <param name="addsMissing">Whether a message that has no Content-Length gets one.</param>
    public static void CorrectContentLength(MessageWriter writer, int start, bool addsMissing = true)
    {
        ReadOnlySpan<byte> text = writer.Written[start..];
        var scanner = HeaderScanner.AfterFirstLine(text);
        Extent declared = default;
        bool repeated = false;
        while (scanner.TryRead(out Header header))
        {
            if (header.Kind == HeaderKind.ContentLength)
            {
                repeated |= declared.IsPresent;
                declared = declared.IsPresent ? declared : header.Value;
            }
        }

        if (scanner.BodyStart < 0)
        {
            writer.Write(text.EndsWith((byte)'\n') ? "\r\n"u8 : "\r\n\r\n"u8);
            CorrectContentLength(writer, start, addsMissing);
            return;
        }

        if (!declared.IsPresent && !addsMissing)
        {
            return;
        }

        int length = text.Length - scanner.BodyStart;
        if (repeated)
        {
            RemoveContentLengthsAfter(writer, start, declared.End);
        }

        if (!declared.IsPresent)
        {
            writer.Replace(new Extent(start + scanner.Position, 0), "Content-Length: \r\n"u8);
            declared = new Extent(scanner.Position + "Content-Length: "u8.Length, 0);
        }

        declared = declared with { Start = start + declared.Start };
        if (!AsciiText.TryParseNumber(declared.Of(writer.Written), out int stated) || stated != length)
        {
            Span<byte> digits = stackalloc byte[10];
            Utf8Formatter.TryFormat(length, digits, out int count);
            writer.Replace(declared, digits[..count]);
        }
    }

    private static bool WritesContentLength(Message message, EditList edits)
    {
        Extent declared = message.ValueOf(HeaderKind.ContentLength);
        StoredEdits stored = edits.Stored;
        foreach (ref readonly EditEntry edit in stored.Entries)
        {
            bool touches = declared.IsPresent && (declared.Overlaps(edit.Range) || declared.Contains(edit.Range));
            if (edit.IsLive && (touches || (edit.Source == 0 && HasContentLength(edit.Text.Of(stored.Texts)))))
            {
                return true;
            }
        }

        return false;
    }

    private static bool HasContentLength(ReadOnlySpan<byte> lines)
    {
        for (int start = 0; start < lines.Length; start = AsciiText.SkipTo(lines, start, (byte)'\n') + 1)
        {
            // The first letter rules out nearly every line, such as the Via that each request gets.
            if (AsciiText.ToLower(lines[start]) is (byte)'c' or (byte)'l' && NamesContentLength(lines[start..]))
            {
                return true;
            }
        }

        return false;
    }

    private static bool NamesContentLength(ReadOnlySpan<byte> line)
    {
        int end = line.IndexOfAny((byte)':', (byte)'\n');
        return HeaderName.Classify(end < 0 ? line : line[..end]) == HeaderKind.ContentLength;
    }

    private static void RemoveContentLengthsAfter(MessageWriter writer, int start, int kept)
    {
        var scanner = HeaderScanner.AfterFirstLine(writer.Written[start..]);
        while (scanner.TryRead(out Header header))
        {
            if (header.Kind == HeaderKind.ContentLength && header.Line.Start > kept)
            {
                writer.Replace(header.Line with { Start = start + header.Line.Start }, default);
                scanner = new HeaderScanner(writer.Written[start..], header.Line.Start);
            }
        }
    }
}
