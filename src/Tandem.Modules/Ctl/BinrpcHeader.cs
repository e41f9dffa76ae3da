namespace Tandem.Modules.Ctl;

/// <summary>The start of a binrpc packet.</summary>
/// <param name="Cookie">What the answer must repeat, byte for byte.</param>
/// <param name="Length">The header's own.</param>
internal sealed record BinrpcHeader(PacketKind Kind, byte[] Cookie, int Length, long BodyLength)
{
    /// <summary>Null if the bytes end too soon. The first of them is not looked at.</summary>
    public static BinrpcHeader? Read(ReadOnlySpan<byte> bytes)
    {
        if (bytes.Length < 2)
        {
            return null;
        }

        int cookieStart = 2 + ((bytes[1] >> 2) & 3) + 1;
        int length = cookieStart + (bytes[1] & 3) + 1;
        if (bytes.Length < length)
        {
            return null;
        }

        long bodyLength = BinrpcReader.Unsigned(bytes[2..cookieStart]);
        return new BinrpcHeader((PacketKind)(bytes[1] >> 4), bytes[cookieStart..length].ToArray(), length, bodyLength);
    }
}
