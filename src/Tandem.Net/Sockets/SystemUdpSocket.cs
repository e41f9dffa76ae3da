using System.Net;
using System.Net.Sockets;

namespace Tandem.Net;

/// <summary>A bound address, with one descriptor for all loops or one for each.</summary>
internal sealed class SystemUdpSocket : UdpSocket
{
    private readonly UdpOptions _options;
    private readonly List<Socket> _descriptors;

    public SystemUdpSocket(int index, Socket descriptor, UdpOptions options)
        : base(index, Endpoint.From((IPEndPoint)descriptor.LocalEndPoint!))
    {
        descriptor.Blocking = false;
        _descriptors = [descriptor];
        _options = options;
    }

    public int DescriptorCount => _descriptors.Count;

    /// <summary>Set while the loop that opened it waits for its datagrams.</summary>
    public Watch? Watch { get; set; }

    public Socket DescriptorFor(int loop) => _descriptors[loop < _descriptors.Count ? loop : 0];

    /// <summary>Opens a descriptor for each loop. Linux picks one by a hash of the peer, which keeps order.</summary>
    public void SpreadOver(int loops)
    {
        // Each descriptor would get a copy of a multicast datagram.
        if (loops <= 1 || Local.Address.IsMulticast)
        {
            return;
        }

        // The first was bound without the option, so it is at that step that a second server fails.
        SocketFactory.SharePort(_descriptors[0]);
        while (_descriptors.Count < loops)
        {
            Socket descriptor = SocketFactory.BindUdp(Local, _options, joinsGroup: true);
            descriptor.Blocking = false;
            _descriptors.Add(descriptor);
        }
    }

    /// <summary>What has arrived and waits to be read.</summary>
    public long CountQueuedBytes()
    {
        try
        {
            return _descriptors.ToArray()
                .Sum(each => OperatingSystem.IsLinux() ? ReceiveQueue.BytesIn(each) : each.Available);
        }
        catch (Exception error) when (error is SocketException or ObjectDisposedException)
        {
            return 0;
        }
    }

    public void Close() => _descriptors.ForEach(descriptor => descriptor.Dispose());
}
