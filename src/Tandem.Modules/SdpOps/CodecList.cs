namespace Tandem.Modules.SdpOps;

/// <summary>A set of RTP payload types, from 0 to 127.</summary>
internal readonly record struct PayloadTypes(UInt128 Bits)
{
    private const int Count = 128;

    public bool IsEmpty => Bits == 0;

    public static PayloadTypes operator |(PayloadTypes left, PayloadTypes right) => new(left.Bits | right.Bits);

    public static PayloadTypes Of(int type) => new(type < Count ? UInt128.One << type : 0);

    /// <summary>Empty unless the text is one type's number.</summary>
    public static PayloadTypes Parse(ReadOnlySpan<byte> text) =>
        AsciiText.TryParseNumber(text, out int type) ? Of(type) : default;

    public bool Overlaps(PayloadTypes other) => (Bits & other.Bits) != 0;
}

/// <summary>Codecs as a script lists them, with commas: by their payload types, or by their names.</summary>
internal readonly record struct CodecList(Text Items, bool AreNames)
{
    // RFC 3551 6. These need no rtpmap.
    private static readonly (int Type, Text Name)[] StaticTypes =
    [
        .. new[]
        {
            (0, "PCMU"), (3, "GSM"), (4, "G723"), (5, "DVI4"), (6, "DVI4"), (7, "LPC"), (8, "PCMA"), (9, "G722"),
            (10, "L16"), (11, "L16"), (12, "QCELP"), (13, "CN"), (14, "MPA"), (15, "G728"), (16, "DVI4"), (17, "DVI4"),
            (18, "G729"), (25, "CelB"), (26, "JPEG"), (28, "nv"), (31, "H261"), (32, "MPV"), (33, "MP2T"), (34, "H263"),
        }.Select(codec => (codec.Item1, Text.From(codec.Item2))),
    ];

    /// <summary>
    /// What the list stands for in a stream. Another stream may give a dynamic type to another codec.
    /// </summary>
    public PayloadTypes In(Message message, in SdpStream stream)
    {
        PayloadTypes types = default;
        foreach (Extent item in new ValueList(Items.Span))
        {
            types |= Resolve(item.Of(Items.Span), message, stream);
        }

        return types;
    }

    /// <summary>The same for one of its items.</summary>
    public PayloadTypes Resolve(ReadOnlySpan<byte> item, Message message, in SdpStream stream)
    {
        if (!AreNames)
        {
            return PayloadTypes.Parse(item);
        }

        PayloadTypes types = default;
        foreach ((int type, Text name) in StaticTypes)
        {
            types |= AsciiText.EqualsIgnoreCase(name.Span, item) ? PayloadTypes.Of(type) : default;
        }

        ReadOnlySpan<byte> text = message.Bytes;
        foreach (SdpLine line in new SdpLines(text, stream.Section))
        {
            if (line.Line.Of(text).StartsWith("a=rtpmap:"u8))
            {
                ReadOnlySpan<byte> encoding = Sdp.Field(text, line.Value, 1).Of(text);
                bool isNamed = AsciiText.EqualsIgnoreCase(encoding[..AsciiText.SkipTo(encoding, 0, (byte)'/')], item);
                types |= isNamed ? TypeOf(text, line) : default;
            }
        }

        return types;
    }

    /// <summary>The type that a line such as <c>a=fmtp:96 …</c> is about; empty for any other line.</summary>
    public static PayloadTypes TypeOf(ReadOnlySpan<byte> text, SdpLine line)
    {
        ReadOnlySpan<byte> first = line.Type == 'a' ? Sdp.Field(text, line.Value, 0).Of(text) : default;
        return first.StartsWith("rtpmap:"u8) || first.StartsWith("fmtp:"u8) || first.StartsWith("rtcp-fb:"u8)
            ? PayloadTypes.Parse(first[(first.IndexOf((byte)':') + 1)..])
            : default;
    }
}
