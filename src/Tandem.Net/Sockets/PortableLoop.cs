using System.Net;
using System.Net.Sockets;

namespace Tandem.Net;

/// <summary>The loop for any system, on the base library's sockets: one call for each datagram.</summary>
internal sealed class PortableLoop : SystemLoop
{
    private const int ReceiveBudget = 32;
    private const long MaxSleepMs = int.MaxValue / 1000;

    private readonly Dictionary<Socket, SystemUdpSocket> _watched = [];
    private readonly List<Socket> _ready = [];
    private readonly byte[] _buffer = new byte[MaxDatagram];
    private readonly SocketAddress _addressV4 = new(AddressFamily.InterNetwork);
    private readonly SocketAddress _addressV6 = new(AddressFamily.InterNetworkV6);

    // Select waits only on sockets, so the loop is woken by a datagram that this one sends to itself.
    private readonly Socket _bell = new(AddressFamily.InterNetwork, SocketType.Dgram, ProtocolType.Udp);

    public PortableLoop(Network network, int index)
        : base(network, index)
    {
        _bell.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        _bell.Connect(_bell.LocalEndPoint!);
        _bell.Blocking = false;
    }

    public override void Watch(SystemUdpSocket socket) => _watched.Add(socket.DescriptorFor(Index), socket);

    public override void Dispose() => _bell.Dispose();

    protected override void Interrupt() => _bell.Send([0], SocketFlags.None, out _);

    protected override void Poll(bool maySleep)
    {
        _ready.Clear();
        _ready.Add(_bell);
        _ready.AddRange(_watched.Keys);
        try
        {
            Socket.Select(_ready, null, null, maySleep ? MicrosecondsToSleep() : 0);
        }
        catch (SocketException error) when (error.SocketErrorCode == SocketError.Interrupted)
        {
            _ready.Clear();
        }
    }

    protected override void ReceiveReady()
    {
        foreach (Socket descriptor in _ready)
        {
            if (descriptor == _bell)
            {
                _bell.Receive(_buffer, SocketFlags.None, out _);
                continue;
            }

            // Asking first is cheaper than the exception that an empty socket throws.
            int received = 0;
            do
            {
                Receive(descriptor, _watched[descriptor]);
            }
            while (++received < ReceiveBudget && descriptor.Poll(0, SelectMode.SelectRead));
        }
    }

    protected override void Transmit(SendBatch batch)
    {
        for (int index = 0; index < batch.Count; index++)
        {
            SendBatch.Entry item = batch[index];
            SocketAddress address = item.Destination.Address.IsV6 ? _addressV6 : _addressV4;
            address.Size = SocketAddresses.Write(address.Buffer.Span, item.Destination);
            try
            {
                Socket descriptor = ((SystemUdpSocket)item.Socket).DescriptorFor(Index);
                descriptor.SendTo(batch.DataOf(index), SocketFlags.None, address);
                Counters.Sent++;
            }
            catch (SocketException error)
            {
                FailSend(index, error.Message);
            }
        }
    }

    private int MicrosecondsToSleep()
    {
        if (Timers.NextEventAt == TimerWheel.Never)
        {
            return -1;
        }

        return (int)Math.Clamp(Timers.NextEventAt + Timers.Slack - ReadClock(), 0, MaxSleepMs) * 1000;
    }

    private void Receive(Socket descriptor, UdpSocket socket)
    {
        bool isV6 = socket.Local.Address.IsV6;
        SocketAddress source = isV6 ? _addressV6 : _addressV4;
        try
        {
            int length = descriptor.ReceiveFrom(_buffer, SocketFlags.None, source);
            Deliver(socket, SocketAddresses.Read(source.Buffer.Span, isV6), _buffer.AsSpan(0, length));
        }
        catch (SocketException error)
        {
            if (error.SocketErrorCode == SocketError.MessageSize)
            {
                Counters.Truncated++;
            }
            else if (!SocketFactory.IsPassing(error))
            {
                Report(new NetworkException($"cannot receive on {socket}: {error.Message}", error));
            }
        }
    }
}
