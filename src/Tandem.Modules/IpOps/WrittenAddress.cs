using System.Globalization;

namespace Tandem.Modules.IpOps;

/// <summary>The values are the codes of <c>ip_type</c>.</summary>
internal enum AddressForm
{
    None = -1,
    V4 = 1,
    V6 = 2,

    /// <summary>IPv6 in brackets.</summary>
    Reference = 3,
}

/// <summary>An address by RFC 3986 3.2.2: no octet has a leading zero, and <c>::ffff:1.2.3.4</c> is IPv6.</summary>
internal readonly record struct WrittenAddress(AddressForm Form, IpAddress Address)
{
    public bool IsV6 => Form is AddressForm.V6 or AddressForm.Reference;

    /// <summary>Whether it is an address, and has no brackets.</summary>
    public bool IsPure => Form is AddressForm.V4 or AddressForm.V6;

    public static WrittenAddress Read(ReadOnlySpan<byte> text)
    {
        int colon = text.LastIndexOf((byte)':');
        if (!IpAddress.TryParse(text, out IpAddress address) || HasPaddedOctet(text[(colon + 1)..].TrimEnd((byte)']')))
        {
            return new WrittenAddress(AddressForm.None, default);
        }

        AddressForm form = text[0] == '[' ? AddressForm.Reference : AddressForm.V6;
        return new WrittenAddress(colon < 0 ? AddressForm.V4 : form, address);
    }

    public bool IsSameAs(WrittenAddress other) =>
        Form != AddressForm.None && other.Form != AddressForm.None && IsV6 == other.IsV6 && Address == other.Address;

    /// <summary>Whether it has the first bits of another of its family.</summary>
    public bool IsWithin(WrittenAddress network, int prefixLength)
    {
        int hostBits = (IsV6 ? 128 : 32) - prefixLength;
        return IsV6 == network.IsV6
            && hostBits >= 0
            && (hostBits == 128 || (Address.Bits ^ network.Address.Bits) >> hostBits == 0);
    }

    /// <summary>Whether it is in <c>address/length</c>, or is that address. Null if the text is neither.</summary>
    public bool? IsWithin(ReadOnlySpan<byte> subnet)
    {
        int slash = subnet.IndexOf((byte)'/');
        WrittenAddress network = Read(slash < 0 ? subnet : subnet[..slash]);
        if (!network.IsPure)
        {
            return null;
        }

        if (slash < 0)
        {
            return IsSameAs(network);
        }

        // Kamailio reads as far as there are digits. It takes none for 0, which would let every address in.
        ReadOnlySpan<byte> length = subnet[(slash + 1)..].TrimStart(" +"u8);
        int end = length.IndexOfAnyExceptInRange((byte)'0', (byte)'9');
        return int.TryParse(end < 0 ? length : length[..end], CultureInfo.InvariantCulture, out int bits)
            && bits <= (network.IsV6 ? 128 : 32)
                ? IsWithin(network, bits)
                : null;
    }

    private static bool HasPaddedOctet(ReadOnlySpan<byte> quad)
    {
        if (!quad.Contains((byte)'.'))
        {
            return false;
        }

        foreach (Range octet in quad.Split((byte)'.'))
        {
            if (quad[octet] is [(byte)'0', _, ..])
            {
                return true;
            }
        }

        return false;
    }
}
