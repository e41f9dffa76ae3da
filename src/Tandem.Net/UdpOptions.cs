namespace Tandem.Net;

/// <summary>A socket's settings. One that is null is left to the system.</summary>
internal sealed record UdpOptions
{
    private const int DefaultBuffer = 4 * 1024 * 1024;

    /// <summary>Bytes asked for; the system may give fewer (on Linux, <c>net.core.rmem_max</c>).</summary>
    public int? ReceiveBuffer { get; init; } = DefaultBuffer;

    /// <summary>Bytes asked for. A datagram that finds the buffer full fails, and the loop goes on.</summary>
    public int? SendBuffer { get; init; } = DefaultBuffer;

    /// <summary>The IPv4 type of service, or the IPv6 traffic class.</summary>
    public int? Tos { get; init; }

    /// <summary>The interface on which to join the group, when the socket's address is a multicast one.</summary>
    public string? MulticastInterface { get; init; }

    public int? MulticastTtl { get; init; }

    public bool? MulticastLoopback { get; init; }

    /// <summary>Whether the address need not be one of this host's. Linux only.</summary>
    public bool FreeBind { get; init; }

    /// <summary>Whether it may also send from such an address. Linux only, and with <c>CAP_NET_RAW</c>.</summary>
    public bool IsTransparent { get; init; }

    /// <summary>Linux only.</summary>
    public PathMtuDiscovery PathMtu { get; init; }
}

/// <summary>What happens to a datagram that is too large for its path.</summary>
internal enum PathMtuDiscovery
{
    /// <summary>Any router may fragment it.</summary>
    Off,

    /// <summary>It is not sent.</summary>
    Strict,

    /// <summary>This host fragments it.</summary>
    Fragment,
}
