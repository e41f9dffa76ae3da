namespace Tandem.Modules.Core;

/// <summary>The core parameters that set the options of UDP sockets.</summary>
[Module(ModuleAttribute.Core)]
internal sealed class UdpSettings(ListenSettings listen, CoreSettings core)
{
    /// <summary>The transport for requests above <c>udp_mtu</c>. While it has no socket they go by UDP.</summary>
    [Parameter("udp_mtu_try_proto")]
    public void SetMtuTransport(TransportArgument transport) => core.MtuTransport = transport.Transport;

    /// <summary>The bytes of receive buffer to ask the system for.</summary>
    [Parameter("maxbuffer", Min = 1)]
    public void SetReceiveBuffer(int bytes) => listen.UdpOptions = listen.UdpOptions with { ReceiveBuffer = bytes };

    /// <summary>The bytes of send buffer to ask the system for.</summary>
    [Parameter("maxsndbuffer", Min = 1)]
    public void SetSendBuffer(int bytes) => listen.UdpOptions = listen.UdpOptions with { SendBuffer = bytes };

    /// <summary>The type of service of what is sent: a number, or a name such as <c>IPTOS_LOWDELAY</c>.</summary>
    [Parameter("tos")]
    public void SetTos(ParameterSite site)
    {
        long tos = site.String().ToUpperInvariant() switch
        {
            "IPTOS_LOWDELAY" => 0x10,
            "IPTOS_THROUGHPUT" => 0x08,
            "IPTOS_RELIABILITY" => 0x04,
            "IPTOS_MINCOST" or "IPTOS_LOWCOST" => 0x02,
            _ => site.Long(0, byte.MaxValue),
        };
        listen.UdpOptions = listen.UdpOptions with { Tos = (int)tos };
    }

    /// <summary>Whether what is sent to a multicast group also reaches this host.</summary>
    [Parameter("mcast_loopback")]
    public void SetMulticastLoopback(bool loops) =>
        listen.UdpOptions = listen.UdpOptions with { MulticastLoopback = loops };

    /// <summary>The hops that a multicast datagram may take.</summary>
    [Parameter("mcast_ttl", Min = 0, Max = 255)]
    public void SetMulticastTtl(int hops) => listen.UdpOptions = listen.UdpOptions with { MulticastTtl = hops };

    /// <summary>Whether an address that this host does not have can be listened on.</summary>
    [Parameter("ip_free_bind", "ipfreebind", "ip_nonlocal_bind")]
    public void SetFreeBind(bool isFree) => listen.UdpOptions = listen.UdpOptions with { FreeBind = isFree };

    /// <summary>
    /// 0 lets datagrams be fragmented on their way, 1 forbids it, 2 fragments them here to fit the path.
    /// </summary>
    [Parameter("pmtu_discovery", Min = 0, Max = 2)]
    public void SetPathMtuDiscovery(int mode) =>
        listen.UdpOptions = listen.UdpOptions with { PathMtu = (PathMtuDiscovery)mode };
}
