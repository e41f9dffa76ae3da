namespace Tandem.Net;

/// <summary>One packet of a capture, from its link-layer header on.</summary>
/// <param name="Number">Counted from 1, as Wireshark does.</param>
internal readonly record struct CapturedFrame(
    long Number, DateTimeOffset Time, LinkType Link, ReadOnlyMemory<byte> Data);

/// <summary>What a frame begins with, numbered as in capture files.</summary>
internal enum LinkType
{
    Null = 0,
    Ethernet = 1,

    /// <summary>Older files have the number that their own system gave to <see cref="Raw"/>.</summary>
    SystemRaw = 12,
    Raw = 101,
    Loop = 108,
    LinuxCooked = 113,
    IPv4 = 228,
    IPv6 = 229,
    LinuxCookedV2 = 276,
}
