namespace Tandem.Net;

/// <summary>The block format: sections, each with its own byte order, interfaces and packets.</summary>
internal sealed class PcapngReader(CaptureInput input)
{
    /// <summary>The same in both byte orders.</summary>
    public const uint SectionHeader = 0x0A0D0D0A;

    public const int MaxInterfaces = 65_536;

    private const uint ByteOrderMagic = 0x1A2B3C4D;
    private const uint InterfaceDescription = 1;
    private const uint ObsoletePacket = 2;
    private const uint SimplePacket = 3;
    private const uint EnhancedPacket = 6;
    private const ushort EndOfOptions = 0;
    private const ushort TimeResolutionOption = 9;
    private const ushort TimeOffsetOption = 14;

    // The type, and the length both before and after the body.
    private const int Framing = 12;
    private const int PacketHeader = 20;

    private readonly List<Interface> _interfaces = [];
    private Int128 _lastTicks;

    /// <summary>The first block's type has been read.</summary>
    public IEnumerable<CapturedFrame> ReadFrames()
    {
        BeginSection();
        while (!input.IsAtEnd())
        {
            uint type = input.ToUInt32(input.Read(4));
            if (type == SectionHeader)
            {
                BeginSection();
                continue;
            }

            ReadOnlyMemory<byte> body = ReadBody(input.ToUInt32(input.Read(4)), alreadyRead: 0);
            switch (type)
            {
                case InterfaceDescription:
                    AddInterface(body.Span);
                    break;
                case EnhancedPacket or ObsoletePacket:
                    yield return ReadPacket(body, type);
                    break;
                case SimplePacket:
                    yield return ReadSimplePacket(body);
                    break;
            }
        }
    }

    private void BeginSection()
    {
        byte[] head = input.Read(8);
        input.IsBigEndian = head[4] == ByteOrderMagic >> 24;
        if (input.ToUInt32(head.AsSpan(4)) != ByteOrderMagic)
        {
            throw input.Damaged("a section does not give its byte order");
        }

        ReadBody(input.ToUInt32(head), alreadyRead: 4);
        _interfaces.Clear();
    }

    private ReadOnlyMemory<byte> ReadBody(uint length, int alreadyRead)
    {
        if (length < Framing + alreadyRead || length % 4 != 0)
        {
            throw input.Damaged($"a block cannot have {length} bytes");
        }

        byte[] body = input.Read(length - Framing - alreadyRead);
        return input.ToUInt32(input.Read(4)) == length ? body : throw input.Damaged("a block's two lengths differ");
    }

    private void AddInterface(ReadOnlySpan<byte> body)
    {
        Require(body.Length >= 8);
        if (_interfaces.Count == MaxInterfaces)
        {
            throw input.Damaged($"a section has more than {MaxInterfaces} interfaces");
        }

        var added = new Interface((LinkType)input.ToUInt16(body), input.ToUInt32(body[4..]));
        for (ReadOnlySpan<byte> options = body[8..]; !options.IsEmpty && input.ToUInt16(options) != EndOfOptions;)
        {
            int length = input.ToUInt16(options[2..]);
            Require(length <= options.Length - 4);
            added = (input.ToUInt16(options), length) switch
            {
                (TimeResolutionOption, 1) => added with { UnitsPerSecond = ReadResolution(options[4]) },
                (TimeOffsetOption, 8) => added with { OffsetSeconds = input.ToInt64(options[4..]) },
                _ => added,
            };
            options = options[(4 + ((length + 3) & ~3))..];
        }

        _interfaces.Add(added);
    }

    // The top bit chooses between powers of 2 and of 10.
    private ulong ReadResolution(byte resolution)
    {
        (uint radix, int exponent, int highest) = resolution < 128 ? (10u, resolution, 19) : (2u, resolution - 128, 63);
        return exponent <= highest
            ? Enumerable.Range(0, exponent).Aggregate(1UL, (units, _) => units * radix)
            : throw input.Damaged("an interface's clock is too fine to count a second");
    }

    private CapturedFrame ReadPacket(ReadOnlyMemory<byte> body, uint type)
    {
        ReadOnlySpan<byte> header = body.Span;
        Require(header.Length >= PacketHeader);
        Interface source = FindInterface(type == ObsoletePacket ? input.ToUInt16(header) : input.ToUInt32(header));
        Int128 units = ((ulong)input.ToUInt32(header[4..]) << 32) | input.ToUInt32(header[8..]);
        uint length = input.ToUInt32(header[12..]);
        Require(length <= header.Length - PacketHeader);
        _lastTicks = (units * TimeSpan.TicksPerSecond / source.UnitsPerSecond)
            + ((Int128)source.OffsetSeconds * TimeSpan.TicksPerSecond);
        return input.NextFrame(_lastTicks, source.Link, body.Slice(PacketHeader, (int)length));
    }

    // It has no time of its own, and gives only the length that it had on the wire.
    private CapturedFrame ReadSimplePacket(ReadOnlyMemory<byte> body)
    {
        Require(body.Length >= 4);
        Interface source = FindInterface(0);
        long length = Math.Min(input.ToUInt32(body.Span), body.Length - 4);
        length = source.SnapLength == 0 ? length : Math.Min(length, source.SnapLength);
        return input.NextFrame(_lastTicks, source.Link, body.Slice(4, (int)length));
    }

    private Interface FindInterface(uint index) => index < _interfaces.Count
        ? _interfaces[(int)index]
        : throw input.Damaged($"a packet is from interface {index}, which is not described");

    private void Require(bool fits)
    {
        if (!fits)
        {
            throw input.Damaged("a block is shorter than what it holds");
        }
    }

    private readonly record struct Interface(
        LinkType Link, uint SnapLength, ulong UnitsPerSecond = 1_000_000, long OffsetSeconds = 0);
}
