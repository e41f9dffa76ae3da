using Tandem.Net;
using Tandem.Scenarios.Calls;
using Tandem.Sip;

namespace Tandem.Scenarios.Channels;

internal sealed class DatagramChannel : Channel, IDatagramReceiver
{
    private readonly UdpSocket _socket;

    /// <exception cref="NetworkException">The address cannot be had.</exception>
    public DatagramChannel(Worker reader, Endpoint local, bool isForCalls)
        : base(reader, isForCalls)
    {
        UdpOptions options = reader.Run.Options.Transport.BufferSize is int size
            ? new UdpOptions { ReceiveBuffer = size, SendBuffer = size }
            : isForCalls ? new UdpOptions { ReceiveBuffer = null, SendBuffer = null } : new UdpOptions();
        _socket = reader.Loop.OpenUdp(local, options, this);
    }

    public override Transport Transport => Transport.Udp;

    public override Endpoint Local => _socket.Local;

    public override string Obstacle => $"it is too long for a datagram, or not to be reached from {Local}";

    public override bool TrySend(EventLoop loop, in Endpoint destination, ReadOnlySpan<byte> message) =>
        loop.Send(_socket, destination, message);

    public override void Close() => Reader.Loop.Post(() => Reader.Loop.Close(_socket));

    public void OnDatagram(UdpSocket socket, in Endpoint source, ReadOnlySpan<byte> data) =>
        Reader.Run.Dispatcher.OnMessage(Reader, new Origin(this, source), data);
}
