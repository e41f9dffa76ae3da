using System.Net.Sockets;
using System.Runtime.InteropServices;

namespace Tandem.Net;

/// <summary>Begins to connect without the exception by which the base library says that it has begun.</summary>
internal static class LinuxConnect
{
    /// <returns>Why it has failed already, or null.</returns>
    public static string? Begin(Socket socket, Endpoint remote)
    {
        Span<byte> address = stackalloc byte[SocketAddresses.SizeV6];
        MemoryMarshal.Write(address, (ushort)(remote.Address.IsV6 ? Libc.FamilyV6 : Libc.FamilyV4));
        int length = SocketAddresses.Write(address, remote);
        if (Libc.Connect((int)socket.SafeHandle.DangerousGetHandle(), address, length) == 0)
        {
            return null;
        }

        return Marshal.GetLastPInvokeError() switch
        {
            Libc.InProgress or Libc.Interrupted => null,
            Libc.AddressNotAvailable => StreamSocket.NoFreePort,
            int error => Marshal.GetPInvokeErrorMessage(error),
        };
    }
}
