using System.Net;
using System.Net.NetworkInformation;
using System.Net.Sockets;

namespace Tandem.Net;

/// <summary>Opens UDP and TCP descriptors, and says in an operator's words why one cannot be had.</summary>
internal static class SocketFactory
{
    private const int LinuxSocketLevel = 1;
    private const int LinuxReusePort = 15;
    private const int LinuxMtuDiscover = 10;
    private const int LinuxFreeBind = 15;
    private const int LinuxTransparent = 19;
    private const int LinuxIPv6MtuDiscover = 23;
    private const int IPLevel = 0;
    private const int IPv6Level = 41;
    private const int LinkLocalScope = 2;
    private const int SmallestBuffer = 64 * 1024;

    /// <param name="joinsGroup">Whether the port is already bound by descriptors that share it.</param>
    public static Socket BindUdp(Endpoint local, UdpOptions options, bool joinsGroup = false)
    {
        Socket? socket = null;
        try
        {
            socket = new Socket(FamilyOf(local.Address), SocketType.Dgram, ProtocolType.Udp);
            Configure(socket, local, options);
            if (joinsGroup)
            {
                SharePort(socket);
            }

            socket.Bind(new IPEndPoint(WithScope(local, options.MulticastInterface), local.Port));
            if (local.Address.IsMulticast)
            {
                JoinMulticastGroup(socket, local, options.MulticastInterface);
            }

            return socket;
        }
        catch (SocketException error)
        {
            socket?.Dispose();
            throw Explain("udp", local, error);
        }
        catch (NetworkException)
        {
            socket?.Dispose();
            throw;
        }
    }

    public static Socket BindTcp(Endpoint local)
    {
        Socket? socket = null;
        try
        {
            socket = new Socket(FamilyOf(local.Address), SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
            socket.Bind(local.ToIPEndPoint());
            return socket;
        }
        catch (SocketException error)
        {
            socket?.Dispose();
            throw Explain("tcp", local, error);
        }
    }

    /// <summary>Sets <c>SO_REUSEPORT</c>, on Linux.</summary>
    public static void SharePort(Socket socket) =>
        socket.SetRawSocketOption(LinuxSocketLevel, LinuxReusePort, BitConverter.GetBytes(1));

    public static AddressFamily FamilyOf(IpAddress address) =>
        address.IsV6 ? AddressFamily.InterNetworkV6 : AddressFamily.InterNetwork;

    /// <summary>Whether a receive failed for no fault of the socket. Windows reports a peer's ICMP this way.</summary>
    public static bool IsPassing(SocketException error) => error.SocketErrorCode
        is SocketError.WouldBlock or SocketError.Interrupted or SocketError.ConnectionReset or SocketError.NetworkReset;

    private static void Configure(Socket socket, Endpoint local, UdpOptions options)
    {
        SocketOptionLevel level = local.Address.IsV6 ? SocketOptionLevel.IPv6 : SocketOptionLevel.IP;
        SetBuffer(socket, SocketOptionName.ReceiveBuffer, options.ReceiveBuffer);
        SetBuffer(socket, SocketOptionName.SendBuffer, options.SendBuffer);
        if (OperatingSystem.IsLinux())
        {
            ConfigureLinux(socket, local, options);
        }

        if (options.Tos is int tos)
        {
            SetTos(socket, local, tos);
        }

        if (options.MulticastTtl is int ttl)
        {
            socket.SetSocketOption(level, SocketOptionName.MulticastTimeToLive, ttl);
        }

        if (options.MulticastLoopback is bool loopback)
        {
            socket.SetSocketOption(level, SocketOptionName.MulticastLoopback, loopback);
        }
    }

    private static void ConfigureLinux(Socket socket, Endpoint local, UdpOptions options)
    {
        // Off is set too: a large INVITE must be fragmented on its way, not dropped.
        int mode = options.PathMtu switch
        {
            PathMtuDiscovery.Strict => 2,
            PathMtuDiscovery.Fragment => 1,
            _ => 0,
        };
        (int level, int option) = local.Address.IsV6 ? (IPv6Level, LinuxIPv6MtuDiscover) : (IPLevel, LinuxMtuDiscover);
        socket.SetRawSocketOption(level, option, BitConverter.GetBytes(mode));
        if (options.FreeBind)
        {
            socket.SetRawSocketOption(IPLevel, LinuxFreeBind, BitConverter.GetBytes(1));
        }

        if (options.IsTransparent)
        {
            socket.SetRawSocketOption(IPLevel, LinuxTransparent, BitConverter.GetBytes(1));
        }
    }

    // Linux cuts a size to its limit; other systems refuse it.
    public static void SetBuffer(Socket socket, SocketOptionName buffer, int? wanted)
    {
        for (int size = wanted ?? 0; size > 0; size /= 2)
        {
            try
            {
                socket.SetSocketOption(SocketOptionLevel.Socket, buffer, size);
                return;
            }
            catch (SocketException) when (size > SmallestBuffer)
            {
                // Try half as much.
            }
        }
    }

    public static void SetTos(Socket socket, Endpoint local, int tos)
    {
        if (!local.Address.IsV6)
        {
            socket.SetSocketOption(SocketOptionLevel.IP, SocketOptionName.TypeOfService, tos);
        }
        else if (!OperatingSystem.IsWindows())
        {
            // The base library has no name for IPV6_TCLASS. Windows leaves the class to its QoS policies.
            int trafficClass = OperatingSystem.IsLinux() ? 67 : OperatingSystem.IsFreeBSD() ? 61 : 36;
            socket.SetRawSocketOption(IPv6Level, trafficClass, BitConverter.GetBytes(tos));
        }
    }

    private static void JoinMulticastGroup(Socket socket, Endpoint local, string? interfaceName)
    {
        IPAddress group = local.Address.ToIPAddress();
        int index = interfaceName is null ? 0 : InterfaceIndex(local, interfaceName);
        if (local.Address.IsV6)
        {
            var membership = new IPv6MulticastOption(group, index);
            socket.SetSocketOption(SocketOptionLevel.IPv6, SocketOptionName.AddMembership, membership);
        }
        else
        {
            var membership = new MulticastOption(group, index);
            socket.SetSocketOption(SocketOptionLevel.IP, SocketOptionName.AddMembership, membership);
        }
    }

    private static int InterfaceIndex(Endpoint local, string name)
    {
        NetworkInterface found = Array.Find(NetworkInterface.GetAllNetworkInterfaces(), each => each.Name == name)
            ?? throw NetworkException.CannotListen($"udp:{local}", $"this host has no interface named '{name}'");
        IPInterfaceProperties properties = found.GetIPProperties();
        return local.Address.IsV6 ? properties.GetIPv6Properties().Index : properties.GetIPv4Properties().Index;
    }

    // A link-local address or group can be bound only together with its interface.
    public static IPAddress WithScope(Endpoint local, string? multicastInterface)
    {
        IPAddress bare = local.Address.ToIPAddress();
        if (bare.IsIPv6Multicast && (local.Address.GetBytes()[1] & 0xF) <= LinkLocalScope)
        {
            string name = multicastInterface
                ?? throw NetworkException.CannotListen($"udp:{local}", "a link-local group needs an interface");
            return new IPAddress(local.Address.GetBytes(), InterfaceIndex(local, name));
        }

        if (!bare.IsIPv6LinkLocal)
        {
            return bare;
        }

        return NetworkInterface.GetAllNetworkInterfaces()
            .SelectMany(each => each.GetIPProperties().UnicastAddresses)
            .Select(unicast => unicast.Address)
            .FirstOrDefault(scoped => IpAddress.From(scoped) == local.Address)
            ?? throw new SocketException((int)SocketError.AddressNotAvailable);
    }

    public static string Describe(SocketException error) => error.SocketErrorCode == SocketError.TooManyOpenSockets
        ? "too many files are open; raise the limit with `ulimit -n`"
        : error.Message;

    public static NetworkException Explain(
        string scheme, Endpoint local, SocketException error, string action = NetworkException.Listening)
    {
        if (error.SocketErrorCode == SocketError.AddressAlreadyInUse)
        {
            return NetworkException.InUse($"{scheme}:{local}", error, action);
        }

        string reason = error.SocketErrorCode switch
        {
            SocketError.AddressNotAvailable =>
                $"{local.Address} is not an address of this host; behind NAT, listen on a local one and advertise this",
            SocketError.AccessDenied => "no permission; a port below 1024 needs root or CAP_NET_BIND_SERVICE",
            SocketError.AddressFamilyNotSupported => "this host has that version of IP turned off",
            _ => Describe(error),
        };
        return new NetworkException($"cannot {action} {scheme}:{local}: {reason}", error);
    }
}
