using System.Globalization;
using System.Text;

namespace Tandem.Net;

/// <summary>The addresses of one family that share a prefix.</summary>
internal readonly record struct Subnet
{
    /// <summary>Bits of <paramref name="address"/> beyond the prefix are dropped.</summary>
    public Subnet(IpAddress address, int prefixLength)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(prefixLength);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(prefixLength, address.ByteCount * 8);
        Address = IpAddress.FromBits(address.Bits & Mask(address, prefixLength));
        PrefixLength = prefixLength;
    }

    public IpAddress Address { get; }

    public int PrefixLength { get; }

    /// <summary>Reads <c>address/length</c>, <c>address/mask</c> (a mask has no holes), or a single address.</summary>
    public static bool TryParse(ReadOnlySpan<byte> text, out Subnet subnet)
    {
        subnet = default;
        int slash = text.IndexOf((byte)'/');
        if (!IpAddress.TryParse(slash < 0 ? text : text[..slash], out IpAddress address))
        {
            return false;
        }

        int length = address.ByteCount * 8;
        if (slash >= 0 && !TryParseLength(text[(slash + 1)..], address, out length))
        {
            return false;
        }

        subnet = new Subnet(address, length);
        return true;
    }

    public static bool TryParse(string text, out Subnet subnet) => TryParse(Encoding.UTF8.GetBytes(text), out subnet);

    public bool Contains(IpAddress address) =>
        address.IsV6 == Address.IsV6 && (address.Bits & Mask(Address, PrefixLength)) == Address.Bits;

    public override string ToString() => $"{Address}/{PrefixLength}";

    private static bool TryParseLength(ReadOnlySpan<byte> text, IpAddress address, out int length)
    {
        int width = address.ByteCount * 8;
        if (IpAddress.TryParse(text, out IpAddress mask))
        {
            UInt128 hostBits = mask.IsV6 ? ~mask.Bits : ~mask.V4;
            length = width - (int)UInt128.PopCount(hostBits);
            return mask.IsV6 == address.IsV6 && (hostBits & (hostBits + 1)) == 0;
        }

        bool isNumber = int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out length);
        return isNumber && length <= width && !text.Contains((byte)0);
    }

    private static UInt128 Mask(IpAddress address, int prefixLength)
    {
        int hostBits = (address.ByteCount * 8) - prefixLength;
        return hostBits == 128 ? UInt128.Zero : UInt128.MaxValue << hostBits;
    }
}
