using System.Net.Sockets;
using System.Runtime.InteropServices;

namespace Tandem.Net;

/// <summary>Opens a management socket of any kind on this host.</summary>
internal static class SystemManagement
{
    private const uint Unchanged = uint.MaxValue;

    public static ManagementServer Open(
        Network network, ManagementAddress address, IManagementProtocol protocol, ManagementOptions options)
    {
        if (address.IsFile)
        {
            MakeDirectory(address);
        }

        ManagementServer server = address.Kind switch
        {
            ManagementKind.Fifo => new FifoServer(network, address.Path, protocol, options),
            ManagementKind.UnixStream => Streams(UnixSocketFile.Bind(address.Path, options.Mode, SocketType.Stream)),
            ManagementKind.Tcp => Streams(SocketFactory.BindTcp(address.Endpoint)),
            ManagementKind.UnixDatagram => Datagrams(UnixSocketFile.Bind(address.Path, options.Mode)),
            _ => Datagrams(SocketFactory.BindUdp(address.Endpoint, new UdpOptions { ReceiveBuffer = null })),
        };
        if (address.IsFile && (options.User ?? options.Group) is not null && SetOwner(address.Path, options) is { } reason)
        {
            server.Dispose();
            throw NetworkException.CannotListen($"{address}", reason);
        }

        return server;

        ManagementServer Streams(Socket socket) => new StreamServer(network, socket, protocol, options.SendTimeout);

        ManagementServer Datagrams(Socket socket) =>
            new SystemDatagramServer(network, socket, async request => (await protocol.AnswerAsync(request))?.Bytes)
            {
                SendTimeout = options.SendTimeout,
            };
    }

    private static void MakeDirectory(ManagementAddress address)
    {
        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(address.Path)) ?? "/");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw NetworkException.CannotListen($"{address}", "its directory is missing and cannot be made", error);
        }
    }

    /// <returns>Why it could not be done.</returns>
    private static string? SetOwner(string path, ManagementOptions options)
    {
        if ((options.User is null ? Unchanged : Accounts.FindUser(options.User)?.Id) is not { } user)
        {
            return $"there is no user '{options.User}'";
        }

        if ((options.Group is null ? Unchanged : Accounts.FindGroup(options.Group)) is not { } group)
        {
            return $"there is no group '{options.Group}'";
        }

        return Libc.ChangeOwner(path, user, group) == 0
            ? null
            : $"its owner cannot be changed: {Marshal.GetLastPInvokeErrorMessage()}";
    }
}
