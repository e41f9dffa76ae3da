using System.Net;
using System.Net.Sockets;

namespace Tandem.Net;

/// <summary>The loop for any system, on the base library's sockets: one call for each datagram.</summary>
internal sealed class PortableLoop : SystemLoop
{
    private const int ReceiveBudget = 32;
    private const long MaxSleepMs = int.MaxValue / 1000;

    private readonly Dictionary<Socket, Watch> _watched = [];
    private readonly List<Socket> _readable = [];
    private readonly List<Socket> _writable = [];
    private readonly List<Socket> _failed = [];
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
        WaitFor(new Watch(_bell, ready => _bell.Receive(_buffer, SocketFlags.None, out _)), Readiness.Read);
    }

    protected override bool IsAnyReady => _readable.Count + _writable.Count + _failed.Count > 0;

    public override void Dispose() => _bell.Dispose();

    protected override void Interrupt() => _bell.Send([0], SocketFlags.None, out _);

    protected override void ChangeWatch(Watch watch, Readiness wanted)
    {
        if (wanted == Readiness.None)
        {
            _watched.Remove(watch.Socket);
        }
        else
        {
            _watched[watch.Socket] = watch;
        }
    }

    protected override void Poll(bool maySleep) => PollFor(maySleep ? MillisecondsToSleep() : 0);

    protected override void PollFor(int limitMs)
    {
        ClearLists();
        foreach (Watch watch in _watched.Values)
        {
            if (watch.Wanted.Has(Readiness.Read))
            {
                _readable.Add(watch.Socket);
            }

            // Windows reports a failed connect only in the third list.
            if (watch.Wanted.Has(Readiness.Write))
            {
                _writable.Add(watch.Socket);
                _failed.Add(watch.Socket);
            }
        }

        try
        {
            Socket.Select(_readable, _writable, _failed, limitMs < 0 ? -1 : limitMs * 1000);
        }
        catch (SocketException error) when (error.SocketErrorCode == SocketError.Interrupted)
        {
            ClearLists();
        }
    }

    protected override void ReceiveReady()
    {
        Notify(_readable, Readiness.Read);
        Notify(_writable, Readiness.Write);
        Notify(_failed, Readiness.Write);
    }

    protected override void Receive(UdpSocket socket, Socket descriptor, ref Backlog backlog)
    {
        // The system does not tell how late a datagram is, so only a long backlog counts.
        int standing = backlog.Note(Now, isEmptied: false);
        Lag = new Lag(standing, IsSevere: standing >= 4 * Lag.Patience);

        // Asking first is cheaper than the exception that an empty socket throws.
        int received = 0;
        do
        {
            ReceiveOne(socket, descriptor);
        }
        while (++received < ReceiveBudget && !socket.IsClosed && descriptor.Poll(0, SelectMode.SelectRead));

        backlog.Note(Now, isEmptied: received < ReceiveBudget);
    }

    // The local address is settled first: to ask for it while connecting makes the base library swallow the error.
    protected override StreamSocket BindStream(
        Endpoint local, Endpoint remote, ConnectionOptions options, string? refusal)
    {
        Socket socket = TcpSockets.BindToConnect(local, options, choosesPortLate: false);
        local = TcpSockets.LocalOf(socket);
        if (local.Address.IsAny && refusal is null)
        {
            local = local with { Address = Network.SourceFor(remote.Address) ?? local.Address };
        }

        return new SystemStreamSocket(socket, local, remote, refusal ?? TcpSockets.BeginConnecting(socket, remote));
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
            catch (ObjectDisposedException)
            {
                FailSend(index, SocketClosed);
            }
        }
    }

    private void Notify(List<Socket> sockets, Readiness ready)
    {
        foreach (Socket socket in sockets)
        {
            _watched.GetValueOrDefault(socket)?.Notify(ready);
        }
    }

    private void ClearLists()
    {
        _readable.Clear();
        _writable.Clear();
        _failed.Clear();
    }

    private int MillisecondsToSleep()
    {
        if (Timers.NextEventAt == TimerWheel.Never)
        {
            return -1;
        }

        return (int)Math.Clamp(Timers.NextEventAt + Timers.Slack - ReadClock(), 0, MaxSleepMs);
    }

    private void ReceiveOne(UdpSocket socket, Socket descriptor)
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
