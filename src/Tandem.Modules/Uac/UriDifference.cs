using System.Buffers;
using System.Buffers.Text;

namespace Tandem.Modules.Uac;

/// <summary>
/// The value of <c>vsf</c> and <c>vst</c>, from which either of two URIs gives the other: their exclusive or, with
/// the password's over it, in Base64 padded by <c>-</c>. Kamailio writes the same, so calls outlast a change of server.
/// </summary>
internal static class UriDifference
{
    public static Text Write(Text one, Text other, Text password)
    {
        var bytes = new byte[Math.Max(one.Length, other.Length)];
        Mix(bytes, one.Span);
        Mix(bytes, other.Span);
        MixRepeatedly(bytes, password.Span);
        return Text.From(Convert.ToBase64String(bytes).Replace('=', '-'));
    }

    /// <summary>Null if the difference is malformed, or not one with this URI, as when a phone has changed it.</summary>
    public static Text? Apply(ReadOnlySpan<byte> difference, Text uri, Text password)
    {
        byte[] buffer = difference.ToArray();
        buffer.AsSpan().Replace((byte)'-', (byte)'=');
        if (Base64.DecodeFromUtf8InPlace(buffer, out int length) != OperationStatus.Done || length < uri.Length)
        {
            return null;
        }

        Span<byte> bytes = buffer.AsSpan(0, length);
        Mix(bytes, uri.Span);
        MixRepeatedly(bytes, password.Span);
        bytes = bytes.TrimEnd((byte)0);

        // The sender chose the difference, so what comes of it must not be able to leave its angle brackets.
        return bytes.IsEmpty || bytes.ContainsAnyExceptInRange((byte)'!', (byte)'~') || bytes.ContainsAny("<>\""u8)
            ? null
            : new Text(buffer, 0, bytes.Length, Origin.Message);
    }

    private static void Mix(Span<byte> bytes, ReadOnlySpan<byte> other)
    {
        for (int i = 0; i < Math.Min(bytes.Length, other.Length); i++)
        {
            bytes[i] ^= other[i];
        }
    }

    private static void MixRepeatedly(Span<byte> bytes, ReadOnlySpan<byte> password)
    {
        for (int start = 0; start < bytes.Length && !password.IsEmpty; start += password.Length)
        {
            Mix(bytes[start..], password);
        }
    }
}
