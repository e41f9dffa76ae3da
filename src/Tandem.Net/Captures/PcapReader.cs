using System.Buffers.Binary;

namespace Tandem.Net;

/// <summary>The classic format: a file header, then a header and the bytes of each packet.</summary>
internal static class PcapReader
{
    private const uint Microseconds = 0xA1B2C3D4;
    private const uint Nanoseconds = 0xA1B23C4D;
    private const int HeaderAfterMagic = 20;
    private const int RecordHeader = 16;

    public static bool Recognizes(uint magic) => IsMagic(magic) || IsMagic(BinaryPrimitives.ReverseEndianness(magic));

    /// <param name="magic">The four bytes that have been read, as a little-endian number.</param>
    public static IEnumerable<CapturedFrame> ReadFrames(CaptureInput input, uint magic)
    {
        input.IsBigEndian = !IsMagic(magic);
        bool hasNanoseconds = (input.IsBigEndian ? BinaryPrimitives.ReverseEndianness(magic) : magic) == Nanoseconds;

        // The upper half tells of frame check sequences, which the lengths in IP leave out anyway.
        var link = (LinkType)(ushort)input.ToUInt32(input.Read(HeaderAfterMagic).AsSpan(16));
        while (!input.IsAtEnd())
        {
            byte[] header = input.Read(RecordHeader);
            long fraction = input.ToUInt32(header.AsSpan(4));
            long ticks = input.ToUInt32(header) * TimeSpan.TicksPerSecond;
            ticks += hasNanoseconds ? fraction / TimeSpan.NanosecondsPerTick : fraction * TimeSpan.TicksPerMicrosecond;
            yield return input.NextFrame(ticks, link, input.Read(input.ToUInt32(header.AsSpan(8))));
        }
    }

    private static bool IsMagic(uint magic) => magic is Microseconds or Nanoseconds;
}
