using System.Net;
using System.Net.Sockets;

namespace Tandem.Net;

/// <summary>Opens the descriptors of listeners and outgoing connections.</summary>
internal static class TcpSockets
{
    private const int LinuxBindAddressNoPort = 24;
    private const int LinuxSynCount = 7;
    private const int LinuxLinger2 = 8;
    private const int LinuxDeferAccept = 9;

    /// <exception cref="NetworkException">The address cannot be had.</exception>
    public static Socket Listen(Endpoint local, ConnectionOptions options) =>
        Open(local, options, NetworkException.Listening, socket =>
        {
            Bind(socket, local);
            SetLinuxOption(socket, LinuxDeferAccept, options.Tuning.DeferAcceptSeconds);
            socket.Listen(options.Tuning.Backlog ?? int.MaxValue);

            // Only now: every listener binds without the option, so it is at that step that a second one fails.
            SharePortIfAsked(socket, options);
        });

    /// <param name="choosesPortLate">
    /// Has Linux choose on connecting, when a port need only be free for one peer.
    /// </param>
    /// <exception cref="NetworkException">The address cannot be had.</exception>
    public static Socket BindToConnect(Endpoint local, ConnectionOptions options, bool choosesPortLate) =>
        Open(local, options, NetworkException.Connecting, socket =>
        {
            if (local.Port != 0)
            {
                SharePortIfAsked(socket, options);
            }
            else if (choosesPortLate)
            {
                socket.SetRawSocketOption((int)SocketOptionLevel.IP, LinuxBindAddressNoPort, BitConverter.GetBytes(1));
            }

            Bind(socket, local);
        });

    /// <returns>Why it has failed already, or null.</returns>
    public static string? BeginConnecting(Socket socket, Endpoint remote)
    {
        try
        {
            socket.Connect(remote.ToIPEndPoint());
            return null;
        }
        catch (SocketException error)
        {
            return error.SocketErrorCode switch
            {
                SocketError.WouldBlock or SocketError.InProgress => null,
                SocketError.AddressNotAvailable => StreamSocket.NoFreePort,
                _ => Describe(error.SocketErrorCode),
            };
        }
    }

    public static void SetKeepAlive(Socket socket, TcpTuning tuning)
    {
        socket.SetSocketOption(SocketOptionLevel.Socket, SocketOptionName.KeepAlive, tuning.KeepsAlive);
        SetOption(socket, SocketOptionName.TcpKeepAliveTime, tuning.KeepAliveIdleSeconds);
        SetOption(socket, SocketOptionName.TcpKeepAliveInterval, tuning.KeepAliveIntervalSeconds);
        SetOption(socket, SocketOptionName.TcpKeepAliveRetryCount, tuning.KeepAliveCount);
    }

    public static Endpoint LocalOf(Socket socket) => Endpoint.From((IPEndPoint)socket.LocalEndPoint!);

    public static string Describe(SocketError error) => new SocketException((int)error).Message;

    private static Socket Open(Endpoint local, ConnectionOptions options, string action, Action<Socket> bind)
    {
        Socket? socket = null;
        try
        {
            socket = new Socket(SocketFactory.FamilyOf(local.Address), SocketType.Stream, ProtocolType.Tcp);
            Configure(socket, local, options);
            bind(socket);
            return socket;
        }
        catch (SocketException error)
        {
            socket?.Dispose();
            throw SocketFactory.Explain(options.Tls is null ? "tcp" : "tls", local, error, action);
        }
    }

    private static void Bind(Socket socket, Endpoint local) =>
        socket.Bind(new IPEndPoint(SocketFactory.WithScope(local, null), local.Port));

    // An accepted socket inherits these.
    private static void Configure(Socket socket, Endpoint local, ConnectionOptions options)
    {
        socket.Blocking = false;
        socket.NoDelay = true;
        SocketFactory.SetBuffer(socket, SocketOptionName.ReceiveBuffer, options.ReceiveBuffer);
        SocketFactory.SetBuffer(socket, SocketOptionName.SendBuffer, options.SendBuffer);
        if (options.Tos is int tos)
        {
            SocketFactory.SetTos(socket, local, tos);
        }

        TcpTuning tuning = options.Tuning;
        SetLinuxOption(socket, LinuxSynCount, tuning.SynRetransmissions);
        SetLinuxOption(socket, LinuxLinger2, tuning.OrphanSeconds);
        if (tuning.KeepsAlive)
        {
            SetKeepAlive(socket, tuning);
        }
    }

    private static void SetOption(Socket socket, SocketOptionName name, int? value)
    {
        if (value > 0)
        {
            socket.SetSocketOption(SocketOptionLevel.Tcp, name, value.Value);
        }
    }

    private static void SetLinuxOption(Socket socket, int name, int? value)
    {
        if (value > 0 && OperatingSystem.IsLinux())
        {
            socket.SetRawSocketOption((int)SocketOptionLevel.Tcp, name, BitConverter.GetBytes(value.Value));
        }
    }

    // On Unix the base library sets SO_REUSEPORT with it.
    private static void SharePortIfAsked(Socket socket, ConnectionOptions options)
    {
        if (options.SharesPort)
        {
            socket.SetSocketOption(SocketOptionLevel.Socket, SocketOptionName.ReuseAddress, true);
        }
    }
}
