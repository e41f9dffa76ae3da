namespace Tandem.Sip;

/// <summary>The frame of a multipart body (RFC 2046 5.1.1): what lies around its <see cref="BodyParts"/>.</summary>
/// <param name="First">The first delimiter line.</param>
/// <param name="Last">The delimiter line after the last part. Empty if the body is cut short.</param>
internal readonly record struct Multipart(ContentType Type, Extent Body, Extent Boundary, Extent First, Extent Last)
{
    public const int MaxBoundaryLength = 70;

    public Extent Preamble => Extent.Between(Body.Start, First.Start);

    public Extent Epilogue => Extent.Between(Last.End, Body.End);

    /// <summary>Where the last delimiter has its closing hyphens, or lacks them.</summary>
    public int ClosingOffset => Last.Start + "--"u8.Length + Boundary.Length;

    /// <summary>False unless the message's type is multipart and its body has a delimiter.</summary>
    public static bool TryFind(Message message, out Multipart multipart) =>
        TryFind(message.Bytes, message.ValueOf(HeaderKind.ContentType), message.Body, out multipart);

    /// <summary>As <see cref="TryFind(Message, out Multipart)"/>, for <c>multipart/mixed</c> alone.</summary>
    public static bool TryFindMixed(Message message, out Multipart multipart) =>
        TryFind(message, out multipart) && multipart.Type.Is(message.Bytes, "multipart"u8, "mixed"u8);

    /// <summary>Whether a text can stand between the quotes of a <c>boundary</c> parameter.</summary>
    public static bool IsBoundary(ReadOnlySpan<byte> text) =>
        text.Length is > 0 and <= MaxBoundaryLength
        && !text.ContainsAnyExceptInRange((byte)' ', (byte)'~')
        && !text.ContainsAny((byte)'"', (byte)'\\');

    /// <summary>Whether content has a line that a receiver could take for a delimiter.</summary>
    public static bool HoldsDelimiter(ReadOnlySpan<byte> content, ReadOnlySpan<byte> boundary)
    {
        foreach (Range line in content.SplitAny("\r\n"u8))
        {
            if (content[line].StartsWith("--"u8) && content[line][2..].StartsWith(boundary))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Gives the written message's last delimiter its closing hyphens, if it lacks them.</summary>
    public static void Close(MessageWriter writer)
    {
        ReadOnlySpan<byte> text = writer.Written;
        var scanner = HeaderScanner.AfterFirstLine(text);
        Extent type = default;
        while (scanner.TryRead(out Header header))
        {
            type = header.Kind == HeaderKind.ContentType && !type.IsPresent ? header.Value : type;
        }

        if (scanner.BodyStart >= 0
            && TryFind(text, type, Extent.Between(scanner.BodyStart, text.Length), out Multipart multipart)
            && multipart.IsOpen(text))
        {
            writer.Replace(new Extent(multipart.ClosingOffset, 0), "--"u8);
            MessageRenderer.CorrectContentLength(writer, 0);
        }
    }

    /// <summary>Whether the last delimiter lacks its closing hyphens.</summary>
    public bool IsOpen(ReadOnlySpan<byte> text) => !Last.IsEmpty && !text[ClosingOffset..].StartsWith("--"u8);

    public BodyParts Parts(ReadOnlySpan<byte> text) => new(text, Body, Boundary.Of(text));

    /// <summary>Finds the first part whose Content-Type has that value, parameters included, in any case.</summary>
    public bool TryFindPart(ReadOnlySpan<byte> text, ReadOnlySpan<byte> type, out BodyPart found)
    {
        foreach (BodyPart part in Parts(text))
        {
            if (part.Type.IsPresent && AsciiText.EqualsIgnoreCase(part.Type.Of(text), type))
            {
                found = part;
                return true;
            }
        }

        found = default;
        return false;
    }

    private static bool TryFind(ReadOnlySpan<byte> text, Extent typeValue, Extent body, out Multipart multipart)
    {
        multipart = default;
        if (!ContentType.TryParse(text, typeValue, out ContentType type) || !type.IsMultipart(text))
        {
            return false;
        }

        Extent boundary = type.Boundary(text);
        var parts = new BodyParts(text, body, boundary.Of(text));
        Extent first = parts.Delimiter;
        Extent last = first;
        while (parts.MoveNext())
        {
            last = parts.Delimiter;
        }

        multipart = new Multipart(type, body, boundary, first, last);
        return !first.IsEmpty;
    }
}
