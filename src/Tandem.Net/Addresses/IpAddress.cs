using System.Buffers.Binary;
using System.Net;
using System.Runtime.InteropServices;
using System.Text;

namespace Tandem.Net;

/// <summary>
/// An IPv4 or IPv6 address. IPv4 is held in its mapped form (RFC 4291 2.5.5.2), so <c>::ffff:1.2.3.4</c> is
/// <c>1.2.3.4</c>. The default value is <c>::</c>.
/// </summary>
[StructLayout(LayoutKind.Sequential, Pack = 4)]
internal readonly struct IpAddress : IEquatable<IpAddress>
{
    /// <summary>The most that <see cref="Format"/> writes, brackets included.</summary>
    public const int MaxTextLength = 41;

    private const ulong MappedPrefix = 0xFFFF;

    private readonly ulong _high;
    private readonly ulong _low;

    private IpAddress(ulong high, ulong low)
    {
        _high = high;
        _low = low;
    }

    /// <param name="bytes">4 or 16 bytes in network order.</param>
    public IpAddress(ReadOnlySpan<byte> bytes)
    {
        this = bytes.Length switch
        {
            4 => FromV4(BinaryPrimitives.ReadUInt32BigEndian(bytes)),
            16 => FromBits(BinaryPrimitives.ReadUInt128BigEndian(bytes)),
            _ => throw new ArgumentException($"An address has 4 or 16 bytes, not {bytes.Length}.", nameof(bytes)),
        };
    }

    public static IpAddress Any => FromV4(0);

    public static IpAddress AnyV6 => default;

    public static IpAddress Loopback => FromV4(0x7F000001);

    public static IpAddress LoopbackV6 => new(0, 1);

    public bool IsV6 => _high != 0 || _low >> 32 != MappedPrefix;

    public bool IsLoopback => IsV6 ? this == LoopbackV6 : V4 >> 24 == 127;

    public bool IsAny => this == Any || this == AnyV6;

    public bool IsBroadcast => this == FromV4(uint.MaxValue);

    public bool IsMulticast => IsV6 ? _high >> 56 == 0xFF : V4 >> 28 == 0xE;

    /// <summary>4 or 16.</summary>
    public int ByteCount => IsV6 ? 16 : 4;

    /// <summary>An IPv4 address as a number, its first octet highest.</summary>
    public uint V4 => (uint)_low;

    /// <summary>All 128 bits as a number; an IPv4 address is in the lowest 32.</summary>
    public UInt128 Bits => new(_high, _low);

    public static bool operator ==(IpAddress left, IpAddress right) => left.Equals(right);

    public static bool operator !=(IpAddress left, IpAddress right) => !left.Equals(right);

    public static IpAddress FromV4(uint value) => new(0, (MappedPrefix << 32) | value);

    public static IpAddress FromBits(UInt128 bits) => new((ulong)(bits >> 64), (ulong)bits);

    /// <summary>Converts, leaving out an IPv6 scope.</summary>
    public static IpAddress From(IPAddress address) => new(address.GetAddressBytes());

    /// <summary>Reads a dotted quad, or an IPv6 address with or without brackets.</summary>
    public static bool TryParse(ReadOnlySpan<byte> text, out IpAddress address) =>
        AddressText.TryParse(text, out address);

    public static bool TryParse(string text, out IpAddress address) =>
        TryParse(Encoding.UTF8.GetBytes(text), out address);

    public static IpAddress Parse(string text) =>
        TryParse(text, out IpAddress address) ? address : throw new FormatException($"'{text}' is not an IP address.");

    /// <summary>Writes the address as Kamailio prints it, and returns its length.</summary>
    /// <param name="destination">Has room for <see cref="MaxTextLength"/> bytes.</param>
    /// <param name="brackets">Whether an IPv6 address goes in brackets.</param>
    public int Format(Span<byte> destination, bool brackets = false) => AddressText.Format(this, destination, brackets);

    /// <summary>Writes the 4 or 16 bytes in network order, and returns their number.</summary>
    public int WriteBytes(Span<byte> destination)
    {
        if (IsV6)
        {
            BinaryPrimitives.WriteUInt128BigEndian(destination, Bits);
            return 16;
        }

        BinaryPrimitives.WriteUInt32BigEndian(destination, V4);
        return 4;
    }

    public byte[] GetBytes()
    {
        byte[] bytes = new byte[ByteCount];
        WriteBytes(bytes);
        return bytes;
    }

    public IPAddress ToIPAddress() => new(GetBytes());

    public bool Equals(IpAddress other) => _low == other._low && _high == other._high;

    public override bool Equals(object? obj) => obj is IpAddress other && Equals(other);

    // Peers choose their addresses, so every bit goes through the seeded hash.
    public override int GetHashCode() =>
        HashCode.Combine((uint)_low, (uint)(_low >> 32), (uint)_high, (uint)(_high >> 32));

    public override string ToString() => ToString(brackets: false);

    public string ToString(bool brackets)
    {
        Span<byte> text = stackalloc byte[MaxTextLength];
        return Encoding.ASCII.GetString(text[..Format(text, brackets)]);
    }
}
