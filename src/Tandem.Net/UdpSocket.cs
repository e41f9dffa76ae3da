namespace Tandem.Net;

/// <summary>A bound UDP address. Every loop of its network can send on it.</summary>
internal class UdpSocket(int index, Endpoint local)
{
    /// <summary>The <see cref="Index"/> of a socket that a loop has opened for itself.</summary>
    public const int NoIndex = -1;

    private volatile bool _isClosed;

    /// <summary>Its place in <see cref="Network.Sockets"/>.</summary>
    public int Index { get; } = index;

    /// <summary>With the port that was chosen, if 0 was asked for.</summary>
    public Endpoint Local { get; } = local;

    /// <summary>The longest datagram that it can send: 65,535 bytes less the headers that count.</summary>
    public int MaxPayload { get; } = local.Address.IsV6 ? 65_527 : 65_507;

    /// <summary>What one of the network's was bound with.</summary>
    public UdpOptions? Options { get; set; }

    /// <summary>For the socket's owner.</summary>
    public object? Tag { get; set; }

    /// <summary>The loop that opened it with <see cref="EventLoop.OpenUdp"/>; null for one of the network's.</summary>
    public EventLoop? Loop { get; init; }

    /// <summary>Who gets its datagrams, if a loop opened it.</summary>
    public IDatagramReceiver? Receiver { get; init; }

    public bool IsClosed => _isClosed;

    public void MarkClosed() => _isClosed = true;

    public override string ToString() => $"udp:{Local}";
}
