using System.Buffers;
using System.Buffers.Binary;
using System.Globalization;

namespace Tandem.Net;

/// <summary>The text of an IP address (RFC 4291 2.2, RFC 5952), read and written without allocating.</summary>
internal static class AddressText
{
    private const int Groups = 8;

    private static readonly SearchValues<byte> HexDigits = SearchValues.Create("0123456789abcdefABCDEF"u8);

    public static bool TryParse(ReadOnlySpan<byte> text, out IpAddress address)
    {
        if (TryParseV4(text, out uint value))
        {
            address = IpAddress.FromV4(value);
            return true;
        }

        return TryParseV6(text is [(byte)'[', .. var inner, (byte)']'] ? inner : text, out address);
    }

    public static int Format(IpAddress address, Span<byte> destination, bool brackets)
    {
        if (!address.IsV6)
        {
            return FormatV4(address.V4, destination);
        }

        if (!brackets)
        {
            return FormatV6(address, destination);
        }

        int length = FormatV6(address, destination[1..]);
        destination[0] = (byte)'[';
        destination[length + 1] = (byte)']';
        return length + 2;
    }

    // RFC 3261 25.1: each part is 1*3DIGIT, so a leading zero does not make it octal.
    private static bool TryParseV4(ReadOnlySpan<byte> text, out uint value)
    {
        value = 0;
        uint octet = 0;
        int digits = 0;
        int dots = 0;
        foreach (byte character in text)
        {
            if (char.IsAsciiDigit((char)character))
            {
                octet = (octet * 10) + character - '0';
                if (++digits > 3 || octet > 255)
                {
                    return false;
                }
            }
            else if (character == '.' && digits > 0 && dots < 3)
            {
                value = (value << 8) | octet;
                octet = 0;
                digits = 0;
                dots++;
            }
            else
            {
                return false;
            }
        }

        value = (value << 8) | octet;
        return dots == 3 && digits > 0;
    }

    private static bool TryParseV6(ReadOnlySpan<byte> text, out IpAddress address)
    {
        address = default;
        Span<byte> bytes = stackalloc byte[16];
        int gap = text.IndexOf("::"u8);
        if (gap < 0)
        {
            if (ReadGroups(text, bytes, mayEndInV4: true) != bytes.Length)
            {
                return false;
            }
        }
        else
        {
            Span<byte> tail = stackalloc byte[16];
            int before = ReadGroups(text[..gap], bytes, mayEndInV4: false);
            int after = ReadGroups(text[(gap + 2)..], tail, mayEndInV4: true);
            if (before < 0 || after < 0 || before + after >= bytes.Length)
            {
                return false;
            }

            tail[..after].CopyTo(bytes[^after..]);
        }

        address = new IpAddress(bytes);
        return true;
    }

    /// <returns>The number of bytes read, or -1.</returns>
    private static int ReadGroups(ReadOnlySpan<byte> text, Span<byte> bytes, bool mayEndInV4)
    {
        if (text.IsEmpty)
        {
            return 0;
        }

        int length = 0;
        foreach (Range range in text.Split((byte)':'))
        {
            ReadOnlySpan<byte> group = text[range];
            bool isLast = range.End.GetOffset(text.Length) == text.Length;
            if (group.Length is >= 1 and <= 4 && length <= 14 && !group.ContainsAnyExcept(HexDigits))
            {
                ushort value = ushort.Parse(group, NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture);
                BinaryPrimitives.WriteUInt16BigEndian(bytes[length..], value);
                length += 2;
            }
            else if (mayEndInV4 && isLast && length <= 12 && TryParseV4(group, out uint quad))
            {
                BinaryPrimitives.WriteUInt32BigEndian(bytes[length..], quad);
                length += 4;
            }
            else
            {
                return -1;
            }
        }

        return length;
    }

    private static int FormatV4(uint value, Span<byte> destination)
    {
        int length = 0;
        for (int shift = 24; shift >= 0; shift -= 8)
        {
            uint octet = (byte)(value >> shift);
            if (octet >= 100)
            {
                destination[length++] = (byte)('0' + (octet / 100));
            }

            if (octet >= 10)
            {
                destination[length++] = (byte)('0' + (octet / 10 % 10));
            }

            destination[length++] = (byte)('0' + (octet % 10));
            if (shift > 0)
            {
                destination[length++] = (byte)'.';
            }
        }

        return length;
    }

    private static int FormatV6(IpAddress address, Span<byte> destination)
    {
        UInt128 bits = address.Bits;
        (int gap, int gapLength) = LongestZeroRun(bits);
        if (gap == 0 && gapLength == 6)
        {
            // Kamailio prints ::a:b as an IPv4-compatible address, ::0.10.0.11.
            "::"u8.CopyTo(destination);
            return 2 + FormatV4(address.V4, destination[2..]);
        }

        int length = 0;
        for (int index = 0; index < Groups; index++)
        {
            if (index == gap)
            {
                destination[length++] = (byte)':';
                destination[length++] = (byte)':';
                index += gapLength - 1;
                continue;
            }

            if (index > 0 && index != gap + gapLength)
            {
                destination[length++] = (byte)':';
            }

            length += FormatGroup(Group(bits, index), destination[length..]);
        }

        return length;
    }

    private static int FormatGroup(ushort group, Span<byte> destination)
    {
        int length = 0;
        for (int shift = 12; shift >= 0; shift -= 4)
        {
            if (shift == 0 || group >> shift != 0)
            {
                destination[length++] = "0123456789abcdef"u8[(group >> shift) & 0xF];
            }
        }

        return length;
    }

    // RFC 5952 4.2: the first of the longest runs is shortened, and never a single group.
    private static (int Start, int Length) LongestZeroRun(UInt128 bits)
    {
        (int Start, int Length) longest = (-1, 0);
        int run = 0;
        for (int index = 0; index < Groups; index++)
        {
            run = Group(bits, index) == 0 ? run + 1 : 0;
            if (run >= 2 && run > longest.Length)
            {
                longest = (index - run + 1, run);
            }
        }

        return longest;
    }

    private static ushort Group(UInt128 bits, int index) => (ushort)(bits >> (16 * (Groups - 1 - index)));
}
