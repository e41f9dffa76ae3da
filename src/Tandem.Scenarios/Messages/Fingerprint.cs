using System.Buffers.Binary;
using Tandem.Sip;

namespace Tandem.Scenarios.Messages;

/// <summary>
/// 64 bits that stand for a Call-ID, a branch or a message, so that its bytes need not be kept. Never 0.
/// </summary>
internal static class Fingerprint
{
    private const ulong Multiplier = 0x9E3779B97F4A7C15;

    public static ulong Of(ReadOnlySpan<byte> bytes, ulong seed = 0)
    {
        ulong state = Mix(seed ^ (ulong)bytes.Length ^ Multiplier);
        for (; bytes.Length >= sizeof(ulong); bytes = bytes[sizeof(ulong)..])
        {
            state = Mix(state ^ BinaryPrimitives.ReadUInt64LittleEndian(bytes));
        }

        ulong rest = 0;
        foreach (byte value in bytes)
        {
            rest = (rest << 8) | value;
        }

        return Mix(Mix(state ^ rest)) | 1;
    }

    /// <summary>
    /// The same for two messages that differ only in headers that say nothing of which message it is.
    /// </summary>
    public static ulong Loosely(IndexedMessage message)
    {
        ulong print = Of(message.Body, (ulong)message.Code);
        foreach (HeaderKind kind in (ReadOnlySpan<HeaderKind>)[HeaderKind.To, HeaderKind.From, HeaderKind.CSeq])
        {
            print = Of(message.ValueOf(kind), print);
        }

        return print;
    }

    private static ulong Mix(ulong value) => Math.BigMul(value, Multiplier, out ulong low) ^ low;
}
