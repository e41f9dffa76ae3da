namespace Tandem.Net;

/// <summary>A loop without a thread: its network gives it turns.</summary>
internal sealed class MemoryLoop(MemoryNetwork network, int index) : EventLoop(network, index)
{
    private bool _isFinished;

    public bool IsIdle => !HasWork;

    public void Step() => Run(RunTurn);

    public void Finish()
    {
        Run(RunLastTurn);
        _isFinished = true;
    }

    public void StepConnections() => Run(Connections.RunDue);

    public void Receive(UdpSocket socket, Endpoint source, byte[] data) => Handle(() => Deliver(socket, source, data));

    /// <summary>Runs what a socket's readiness causes, and the rest of that turn.</summary>
    public void Handle(Action onReady)
    {
        Run(onReady);
        Run(_isFinished ? Connections.RunDue : RunTurn);
    }

    protected override void Wake() => network.SignalWork();

    protected override UdpSocket BindUdp(Endpoint local, UdpOptions options, IDatagramReceiver? receiver)
    {
        var socket = new UdpSocket(UdpSocket.NoIndex, network.Udp.Choose(local)) { Loop = this, Receiver = receiver };
        network.Udp.Add(socket.Local, socket);
        return socket;
    }

    protected override void ReleaseUdp(UdpSocket socket) => network.Udp.Remove(socket.Local, socket);

    protected override ConnectionListener BindListener(
        Endpoint local, ConnectionOptions options, IConnectionHandler handler) =>
        network.Tcp.Listen(this, local, options, handler);

    protected override StreamSocket BindStream(
        Endpoint local, Endpoint remote, ConnectionOptions options, string? refusal) =>
        network.Tcp.Connect(local, remote, options, refusal);

    protected override void Transmit(SendBatch batch)
    {
        for (int item = 0; item < batch.Count; item++)
        {
            if (batch[item].Socket.IsClosed)
            {
                FailSend(item, SocketClosed);
            }
            else if (network.TrySend(batch[item].Socket.Local, batch[item].Destination, batch.DataOf(item).ToArray()))
            {
                Counters.Sent++;
            }
            else
            {
                FailSend(item, "Network is unreachable");
            }
        }
    }

    private void Run(Action work)
    {
        SynchronizationContext? outer = SynchronizationContext.Current;
        SynchronizationContext.SetSynchronizationContext(Context);
        try
        {
            work();
        }
        finally
        {
            SynchronizationContext.SetSynchronizationContext(outer);
        }
    }
}
