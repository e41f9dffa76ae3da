using System.Buffers.Binary;

namespace Tandem.Net;

/// <summary>The bytes of a capture file, in the byte order of the machine that wrote it.</summary>
internal sealed class CaptureInput(Stream stream)
{
    /// <summary>The longest packet record or block.</summary>
    public const int MaxRecord = 16 * 1024 * 1024;

    private const int None = -1;

    private int _peeked = None;
    private long _position;
    private long _frames;

    public bool IsBigEndian { get; set; }

    public bool IsAtEnd()
    {
        Span<byte> next = stackalloc byte[1];
        _peeked = _peeked == None && ReadStream(next) == 1 ? next[0] : _peeked;
        return _peeked == None;
    }

    /// <summary>Where the file ends first, the rest is zeros.</summary>
    public byte[] ReadUpTo(int count)
    {
        byte[] bytes = new byte[count];
        Fill(bytes);
        return bytes;
    }

    public byte[] Read(long count)
    {
        if (count > MaxRecord)
        {
            throw Damaged($"a record claims {count} bytes, and the limit is {MaxRecord}");
        }

        byte[] bytes = new byte[count];
        return Fill(bytes) == count
            ? bytes
            : throw new CaptureException($"it is cut short at byte {_position}, after {_frames} whole packets")
            {
                IsCutShort = true,
            };
    }

    public ushort ToUInt16(ReadOnlySpan<byte> bytes) =>
        IsBigEndian ? BinaryPrimitives.ReadUInt16BigEndian(bytes) : BinaryPrimitives.ReadUInt16LittleEndian(bytes);

    public uint ToUInt32(ReadOnlySpan<byte> bytes) =>
        IsBigEndian ? BinaryPrimitives.ReadUInt32BigEndian(bytes) : BinaryPrimitives.ReadUInt32LittleEndian(bytes);

    public long ToInt64(ReadOnlySpan<byte> bytes) =>
        IsBigEndian ? BinaryPrimitives.ReadInt64BigEndian(bytes) : BinaryPrimitives.ReadInt64LittleEndian(bytes);

    /// <param name="ticks">Since 1970.</param>
    public CapturedFrame NextFrame(Int128 ticks, LinkType link, ReadOnlyMemory<byte> data)
    {
        Int128 date = DateTimeOffset.UnixEpoch.Ticks + ticks;
        if (date < 0 || date > DateTimeOffset.MaxValue.Ticks)
        {
            throw Damaged("a packet's time is not within the years 1 to 9999");
        }

        return new CapturedFrame(++_frames, new DateTimeOffset((long)date, TimeSpan.Zero), link, data);
    }

    public CaptureException Damaged(string cause) =>
        new($"it is damaged before byte {_position}, after {_frames} whole packets: {cause}");

    private int Fill(Span<byte> bytes)
    {
        int filled = 0;
        if (_peeked != None && !bytes.IsEmpty)
        {
            bytes[filled++] = (byte)_peeked;
            _peeked = None;
        }

        filled += ReadStream(bytes[filled..]);
        _position += filled;
        return filled;
    }

    private int ReadStream(Span<byte> bytes)
    {
        try
        {
            return stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
        }
        catch (InvalidDataException)
        {
            throw Damaged("it cannot be unpacked");
        }
    }
}
