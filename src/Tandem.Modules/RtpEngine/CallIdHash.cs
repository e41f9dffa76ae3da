using System.Diagnostics.CodeAnalysis;
using System.Security.Cryptography;

namespace Tandem.Modules.RtpEngine;

/// <summary>The hashes of <c>hash_algo</c>, which pick the relays that Kamailio 6 is seen to pick.</summary>
internal static class CallIdHash
{
    private const int Sha1 = 1;

    // That of IEEE 802.3, with its bits reversed.
    private const uint Polynomial = 0xEDB88320;

    public static uint Of(ReadOnlySpan<byte> callId, int algorithm) =>
        algorithm == Sha1 ? SumOfSha1(callId) : Crc32(callId);

    private static uint Crc32(ReadOnlySpan<byte> text)
    {
        uint remainder = uint.MaxValue;
        foreach (byte next in text)
        {
            remainder ^= next;
            for (int bit = 0; bit < 8; bit++)
            {
                remainder = (remainder >> 1) ^ (Polynomial * (remainder & 1));
            }
        }

        return ~remainder;
    }

    [SuppressMessage("Security", "CA5350", Justification = "It only spreads calls.")]
    private static uint SumOfSha1(ReadOnlySpan<byte> text) => (uint)SHA1.HashData(text).Sum(part => (sbyte)part);
}
