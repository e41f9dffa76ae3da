namespace Tandem.Sip;

/// <summary>Finds things in a session description (RFC 8866). What is not there is an absent extent.</summary>
internal static class Sdp
{
    /// <summary>Stands for the lines before the first media section, where a media index is asked for.</summary>
    public const int Session = -1;

    /// <summary>The body if it is SDP, or else the first SDP part of a multipart body.</summary>
    public static bool TryFind(Message message, out Extent sdp)
    {
        sdp = default;
        ReadOnlySpan<byte> text = message.Bytes;
        if (message.Body.IsEmpty || !ContentType.TryParse(text, message.ValueOf(HeaderKind.ContentType), out var type))
        {
            return false;
        }

        if (!type.IsMultipart(text))
        {
            sdp = type.IsSdp(text) ? message.Body : default;
            return sdp.IsPresent;
        }

        foreach (BodyPart part in new BodyParts(text, message.Body, type.Boundary(text).Of(text)))
        {
            if (ContentType.TryParse(text, part.Type, out ContentType partType) && partType.IsSdp(text))
            {
                sdp = part.Content;
                return true;
            }
        }

        return false;
    }

    /// <summary>
    /// The value of a section's first line of a type that begins with <paramref name="prefix"/>, less that prefix:
    /// <c>'b'</c> and <c>AS:</c> give the bandwidth.
    /// </summary>
    public static Extent FindValue(
        ReadOnlySpan<byte> text, Extent sdp, int media, char type, ReadOnlySpan<byte> prefix = default)
    {
        foreach (SdpLine line in new SdpLines(text, sdp))
        {
            if (line.Media == media && line.Type == type && line.Value.Of(text).StartsWith(prefix))
            {
                return Extent.Between(line.Value.Start + prefix.Length, line.Value.End);
            }
        }

        return default;
    }

    /// <summary>All the lines of a section.</summary>
    public static Extent FindSection(ReadOnlySpan<byte> text, Extent sdp, int media)
    {
        Extent section = default;
        foreach (SdpLine line in new SdpLines(text, sdp))
        {
            if (line.Media == media)
            {
                section = Extent.Between(section.IsPresent ? section.Start : line.Line.Start, line.Line.End);
            }
        }

        return section;
    }

    /// <summary>The value of the <c>c=</c> line that holds for a media section: its own, else the session's.</summary>
    public static Extent FindConnection(ReadOnlySpan<byte> text, Extent sdp, int media)
    {
        Extent own = FindValue(text, sdp, media, 'c');
        return own.IsPresent ? own : FindValue(text, sdp, Session, 'c');
    }

    /// <summary>One of the space-separated fields of a value, counted from 0.</summary>
    public static Extent Field(ReadOnlySpan<byte> text, Extent value, int index)
    {
        text = text[..value.End];
        int start = AsciiText.SkipSpace(text, value.Start);
        while (start < text.Length)
        {
            int end = AsciiText.SkipTo(text, start, (byte)' ');
            if (index-- == 0)
            {
                return Extent.Between(start, end);
            }

            start = AsciiText.SkipSpace(text, end);
        }

        return default;
    }
}
