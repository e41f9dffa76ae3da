using System.Buffers.Binary;
using System.Text;

namespace Tandem.Net;

/// <summary>The first bytes from a load balancer, which name the real client: the PROXY protocol, 1 and 2.</summary>
internal static class ProxyHeader
{
    public const int MaxLength = 4096;

    private const int MaxLine = 107;
    private const int FixedLength = 16;

    private static readonly Frame Missing = Frame.Bad("the connection does not begin with a valid PROXY header");

    private static ReadOnlySpan<byte> Signature => "\r\n\r\n\0\r\nQUIT\n"u8;

    /// <param name="client">Null if the balancer speaks for itself, as in a health check.</param>
    public static Frame Find(ReadOnlySpan<byte> data, out Endpoint? client)
    {
        client = null;
        if (MayStartWith(data, Signature))
        {
            return data.Length < FixedLength ? Frame.Partial : FindBinary(data, ref client);
        }

        return MayStartWith(data, "PROXY "u8) ? FindLine(data, ref client) : Missing;
    }

    private static bool MayStartWith(ReadOnlySpan<byte> data, ReadOnlySpan<byte> start) =>
        data.StartsWith(start) || start.StartsWith(data);

    private static Frame FindLine(ReadOnlySpan<byte> data, ref Endpoint? client)
    {
        int end = data[..Math.Min(data.Length, MaxLine)].IndexOf("\r\n"u8);
        if (end < 0)
        {
            return data.Length < MaxLine ? Frame.Partial : Missing;
        }

        string[] words = Encoding.ASCII.GetString(data[..end]).Split(' ');
        if (words is [_, "TCP4" or "TCP6", var host, _, var port, _]
            && IpAddress.TryParse(host, out IpAddress address)
            && ushort.TryParse(port, out ushort number))
        {
            client = new Endpoint(address, number);
        }

        return client is not null || words[1] == "UNKNOWN" ? Frame.Message(end + 2) : Missing;
    }

    private static Frame FindBinary(ReadOnlySpan<byte> data, ref Endpoint? client)
    {
        int length = FixedLength + BinaryPrimitives.ReadUInt16BigEndian(data[14..]);
        int addressLength = data[12] != 0x21 ? 0 : (data[13] >> 4) switch { 1 => 4, 2 => 16, _ => 0 };
        int needed = addressLength == 0 ? 0 : (2 * addressLength) + 4;
        if (data[12] is not (0x20 or 0x21) || length > MaxLength || length < FixedLength + needed)
        {
            return Missing;
        }

        if (data.Length < length)
        {
            return Frame.Partial;
        }

        if (addressLength > 0)
        {
            ushort port = BinaryPrimitives.ReadUInt16BigEndian(data[(FixedLength + (2 * addressLength))..]);
            client = new Endpoint(new IpAddress(data.Slice(FixedLength, addressLength)), port);
        }

        return Frame.Message(length);
    }
}
