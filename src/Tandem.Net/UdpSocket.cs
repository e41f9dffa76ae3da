namespace Tandem.Net;

/// <summary>A bound UDP address. Every loop of its network can send on it.</summary>
internal class UdpSocket(int index, Endpoint local)
{
    /// <summary>Its place in <see cref="Network.Sockets"/>.</summary>
    public int Index { get; } = index;

    /// <summary>With the port that was chosen, if 0 was asked for.</summary>
    public Endpoint Local { get; } = local;

    /// <summary>The longest datagram that it can send: 65,535 bytes less the headers that count.</summary>
    public int MaxPayload { get; } = local.Address.IsV6 ? 65_527 : 65_507;

    /// <summary>For the socket's owner.</summary>
    public object? Tag { get; set; }

    public override string ToString() => $"udp:{Local}";
}
