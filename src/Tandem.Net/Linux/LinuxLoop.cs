using System.Net.Sockets;
using System.Runtime.InteropServices;

namespace Tandem.Net;

/// <summary>The loop for Linux. A burst of datagrams costs three calls: epoll_wait, recvmmsg and sendmmsg.</summary>
internal sealed class LinuxLoop : SystemLoop
{
    private const int ReceiveBatch = 32;

    // Not a power of two, or the start of every buffer would fall in the same sets of the processor's cache.
    private const int BufferStride = 65_536 + 1_216;

    private readonly Epoll _epoll;
    private readonly MessageVector _incoming = new(ReceiveBatch);
    private readonly MessageVector _outgoing = new(SendBatch.MaxCount);

    // Left uninitialised, so that only the pages which datagrams reach take up memory.
    private readonly byte[] _buffers = GC.AllocateUninitializedArray<byte>(ReceiveBatch * BufferStride, pinned: true);
    private long _alarmAt = TimerWheel.Never;

    public LinuxLoop(Network network, int index)
        : base(network, index)
    {
        _epoll = new Epoll(onAlarm: () => _alarmAt = TimerWheel.Never);
        for (int buffer = 0; buffer < ReceiveBatch; buffer++)
        {
            _incoming.SetBuffer(buffer, _buffers.AsSpan(buffer * BufferStride, MaxDatagram));
        }
    }

    protected override bool IsAnyReady => _epoll.IsAnyReady;

    public override void Dispose() => _epoll.Dispose();

    protected override void PrepareThread() => TimeSlice.Shorten();

    protected override void Interrupt() => _epoll.Interrupt();

    protected override void Poll(bool maySleep)
    {
        if (maySleep)
        {
            UpdateAlarm();
        }

        _epoll.Wait(maySleep ? Timeout.Infinite : 0);
    }

    protected override void PollFor(int limitMs) => _epoll.Wait(limitMs);

    protected override void ReceiveReady() => _epoll.Dispatch();

    protected override void ChangeWatch(Watch watch, Readiness wanted) => _epoll.Change(watch, wanted);

    protected override void Prepare(Socket descriptor) => ReceiveQueue.DelayOf(descriptor, UtcNow);

    // One call only: if more is waiting, the next wait says so without sleeping.
    protected override void Receive(UdpSocket socket, Socket descriptor, ref Backlog backlog)
    {
        int count = _incoming.Receive((int)descriptor.SafeHandle.DangerousGetHandle());
        if (count < 0 && Marshal.GetLastPInvokeError() is not (Libc.WouldBlock or Libc.Interrupted))
        {
            Report(new NetworkException($"cannot receive on {socket}: {Marshal.GetLastPInvokeErrorMessage()}"));
        }

        int standing = backlog.Note(Now, isEmptied: count < ReceiveBatch);
        Lag = standing == 0 ? default : ReceiveQueue.LagOf(descriptor, standing, UtcNow);
        for (int index = 0; index < count && !socket.IsClosed; index++)
        {
            if (_incoming.IsTruncated(index))
            {
                Counters.Truncated++;
                continue;
            }

            ReadOnlySpan<byte> data = _buffers.AsSpan(index * BufferStride, _incoming.LengthOf(index));
            Deliver(socket, _incoming.SourceOf(index), data);
        }
    }

    protected override StreamSocket BindStream(
        Endpoint local, Endpoint remote, ConnectionOptions options, string? refusal)
    {
        Socket socket = TcpSockets.BindToConnect(local, options, choosesPortLate: true);
        string? error = refusal ?? LinuxConnect.Begin(socket, remote);
        return new SystemStreamSocket(socket, TcpSockets.LocalOf(socket), remote, error);
    }

    protected override void Transmit(SendBatch batch)
    {
        for (int index = 0; index < batch.Count; index++)
        {
            _outgoing.SetBuffer(index, batch.DataOf(index));
            _outgoing.SetDestination(index, batch[index].Destination);
        }

        int first = 0;
        while (first < batch.Count)
        {
            UdpSocket socket = batch[first].Socket;
            int end = first + 1;
            while (end < batch.Count && batch[end].Socket == socket)
            {
                end++;
            }

            // After a short count the next call begins with the datagram that failed, and so gives its error.
            SafeHandle handle = ((SystemUdpSocket)socket).DescriptorFor(Index).SafeHandle;
            bool mayClose = socket.Loop is not null && socket.Loop != this;
            int sent = mayClose ? SendHolding(handle, first, end - first) : Send(handle, first, end - first);
            if (sent > 0)
            {
                Counters.Sent += sent;
                first += sent;
            }
            else if (-sent != Libc.Interrupted)
            {
                FailSend(first++, Explain(-sent));
            }
        }
    }

    private static string Explain(int error) => error switch
    {
        Libc.WouldBlock => "The send buffer is full",
        Libc.BadDescriptor => SocketClosed,
        _ => Marshal.GetPInvokeErrorMessage(error),
    };

    // Returns the number sent or the negated error. The reference keeps the number from being reused meanwhile.
    private int SendHolding(SafeHandle handle, int first, int count)
    {
        bool isHeld = false;
        try
        {
            handle.DangerousAddRef(ref isHeld);
            return Send(handle, first, count);
        }
        catch (ObjectDisposedException)
        {
            return -Libc.BadDescriptor;
        }
        finally
        {
            if (isHeld)
            {
                handle.DangerousRelease();
            }
        }
    }

    private int Send(SafeHandle handle, int first, int count)
    {
        int sent = _outgoing.Send((int)handle.DangerousGetHandle(), first, count);
        return sent > 0 ? sent : -Marshal.GetLastPInvokeError();
    }

    // The alarm is left alone while it lies within the slack of the next timer. Under traffic, timers fire on the
    // wake-ups that datagrams cause, and the alarm is pushed back before it rings: one call for many timers.
    private void UpdateAlarm()
    {
        long next = Timers.NextEventAt;
        long slack = Timers.Slack;
        if (next == TimerWheel.Never)
        {
            // One that is still set rings once in vain, which costs less than to cancel it after each transaction.
            return;
        }

        bool isTooLate = _alarmAt > next + slack;
        bool isAboutToRingEarly = _alarmAt < next + (slack / 4) && _alarmAt <= Now + (slack / 4);
        if (isTooLate || isAboutToRingEarly)
        {
            _alarmAt = next + slack;
            _epoll.SetAlarm(Math.Max(1, _alarmAt - ReadClock()));
        }
    }
}
