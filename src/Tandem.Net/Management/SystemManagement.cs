using System.Net.Sockets;
using System.Runtime.InteropServices;

namespace Tandem.Net;

/// <summary>Opens a management socket of any kind on this host.</summary>
internal static class SystemManagement
{
    private const uint Unchanged = uint.MaxValue;

    public static ManagementServer Open(
        SystemNetwork network, ManagementAddress address, IManagementProtocol protocol, ManagementOptions options)
    {
        (string? user, string? group) = network.FileOwner;
        if (address.IsFile)
        {
            MakeDirectory(address, user, group);
        }

        ManagementServer server = address.Kind switch
        {
            ManagementKind.Fifo => new FifoServer(network, address.Path, protocol, options),
            ManagementKind.UnixStream => Streams(UnixSocketFile.Bind(address.Path, options.Mode, SocketType.Stream)),
            ManagementKind.Tcp => Streams(SocketFactory.BindTcp(address.Endpoint)),
            ManagementKind.UnixDatagram => Datagrams(UnixSocketFile.Bind(address.Path, options.Mode)),
            _ => Datagrams(SocketFactory.BindUdp(address.Endpoint, new UdpOptions { ReceiveBuffer = null })),
        };
        if (address.IsFile && SetOwner(address.Path, options.User ?? user, options.Group ?? group) is { } reason)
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

    private static void MakeDirectory(ManagementAddress address, string? user, string? group)
    {
        string directory = Path.GetDirectoryName(Path.GetFullPath(address.Path)) ?? "/";
        if (Directory.Exists(directory))
        {
            return;
        }

        try
        {
            Directory.CreateDirectory(directory);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw NetworkException.CannotListen($"{address}", "its directory is missing and cannot be made", error);
        }

        if (SetOwner(directory, user, group) is { } reason)
        {
            throw NetworkException.CannotListen($"{address}", reason);
        }
    }

    /// <returns>Why it could not be done.</returns>
    private static string? SetOwner(string path, string? userName, string? groupName)
    {
        if (userName is null && groupName is null)
        {
            return null;
        }

        if ((userName is null ? Unchanged : Accounts.FindUser(userName)?.Id) is not { } user)
        {
            return $"there is no user '{userName}'";
        }

        if ((groupName is null ? Unchanged : Accounts.FindGroup(groupName)) is not { } group)
        {
            return $"there is no group '{groupName}'";
        }

        return Libc.ChangeOwner(path, user, group) == 0
            ? null
            : $"its owner cannot be changed: {Marshal.GetLastPInvokeErrorMessage()}";
    }
}
