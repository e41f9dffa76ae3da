using System.Net.Sockets;
using System.Runtime.InteropServices;

namespace Tandem.Net;

/// <summary>Asks Linux how a UDP socket's queue stands.</summary>
internal static class ReceiveQueue
{
    private const int SocketLevel = 1;
    private const int MemoryInfo = 55;
    private const nuint LastStamp = 0x8906;

    /// <param name="standing">The milliseconds since it was last empty.</param>
    public static Lag LagOf(Socket socket, int standing, DateTimeOffset now)
    {
        // A small buffer overflows before any datagram is late.
        long delay = IsFilling(socket) ? Lag.Late : Math.Clamp(DelayOf(socket, now), 0, Lag.Late);
        return new Lag((int)delay, IsSevere: standing >= Lag.Patience && delay == Lag.Late);
    }

    /// <summary>The milliseconds that the last datagram read had waited. Stamps begin with the first call.</summary>
    public static long DelayOf(Socket socket, DateTimeOffset now)
    {
        Span<long> stamp = stackalloc long[2];
        return Libc.Control((int)socket.SafeHandle.DangerousGetHandle(), LastStamp, stamp) < 0
            ? 0
            : now.ToUnixTimeMilliseconds() - (stamp[0] * 1000) - (stamp[1] / 1000);
    }

    /// <summary>The memory that the waiting datagrams take.</summary>
    public static long BytesIn(Socket socket)
    {
        Span<uint> used = stackalloc uint[1];
        socket.GetRawSocketOption(SocketLevel, MemoryInfo, MemoryMarshal.AsBytes(used));
        return used[0];
    }

    /// <summary>Half full. The system counts out what was read in steps of a quarter, so more cannot be asked.</summary>
    private static bool IsFilling(Socket socket)
    {
        Span<uint> usedAndSize = stackalloc uint[2];
        try
        {
            socket.GetRawSocketOption(SocketLevel, MemoryInfo, MemoryMarshal.AsBytes(usedAndSize));
            return usedAndSize[0] > usedAndSize[1] / 2;
        }
        catch (SocketException)
        {
            return false;
        }
    }
}
