using Tandem.Sip;

namespace Tandem.Net;

/// <summary>Reads a capture as datagrams and as the SIP messages of its connections, in bounded memory.</summary>
internal sealed class TrafficReader
{
    /// <summary>The directions of connections that are followed at once. The quietest makes way.</summary>
    public const int MaxFlows = 100_000;

    /// <summary>The bytes of all their unfinished messages and early segments.</summary>
    public const int MaxHeldBytes = 64 * 1024 * 1024;

    private readonly FragmentTable _fragments = new();
    private readonly RecentTable<(Endpoint, Endpoint), TcpFlow> _flows;
    private readonly Queue<WireEvent> _ready = new();
    private long _heldBytes;

    public TrafficReader() => _flows = new(MaxFlows, End);

    /// <summary>The packets that have been read.</summary>
    public long Packets { get; private set; }

    /// <summary>That of the last of them.</summary>
    public DateTimeOffset Time { get; private set; }

    /// <summary>Is called after each packet.</summary>
    public Action? OnPacket { get; set; }

    /// <exception cref="CaptureException">It is thrown after all that came before the fault has been returned.</exception>
    public IEnumerable<WireEvent> Read(Stream stream)
    {
        foreach (CapturedFrame frame in CaptureFile.ReadFrames(stream))
        {
            (Packets, Time) = (frame.Number, frame.Time);
            Take(frame);
            OnPacket?.Invoke();
            while (_ready.TryDequeue(out WireEvent? traffic))
            {
                yield return traffic;
            }
        }

        while (_flows.EvictOldest())
        {
            while (_ready.TryDequeue(out WireEvent? traffic))
            {
                yield return traffic;
            }
        }
    }

    private void Take(in CapturedFrame frame)
    {
        if (!CaptureFile.TryFindPacket(frame, _fragments, out IpPacket packet))
        {
            return;
        }

        if (CaptureFile.DatagramOf(frame, packet) is { } datagram)
        {
            WireEventKind kind = datagram.IsCut ? WireEventKind.Cut : WireEventKind.Data;
            _ready.Enqueue(
                new WireEvent(Packets, Time, kind, Transport.Udp, datagram.Source, datagram.Destination, datagram.Payload));
        }
        else if (packet.Protocol == IpPacket.Tcp && TcpSegment.TryParse(packet, out TcpSegment segment))
        {
            Take(segment);
        }
    }

    private void Take(in TcpSegment segment)
    {
        if (segment.Has(TcpControl.Ack) && _flows.TryGet((segment.Destination, segment.Source), out TcpFlow? opposite))
        {
            _heldBytes -= opposite.HeldBytes;
            opposite.Acknowledge(segment.Acknowledged);
            _heldBytes += opposite.HeldBytes;
        }

        // SYN takes a sequence number of its own.
        uint sequence = segment.Sequence + (segment.Has(TcpControl.Syn) ? 1u : 0);
        TcpFlow flow = FlowOf(segment, sequence);
        _heldBytes -= flow.HeldBytes;
        flow.Add(sequence, segment.Data);
        _heldBytes += flow.HeldBytes;
        if (segment.Has(TcpControl.Fin | TcpControl.Reset))
        {
            // It stays in the table, so that a segment that is sent again is not taken for a new one.
            End(flow);
            Emit(flow, WireEventKind.Closed, []);
        }

        while (_heldBytes > MaxHeldBytes && _flows.EvictOldest())
        {
            // Each gives back its bytes as it ends.
        }
    }

    private TcpFlow FlowOf(in TcpSegment segment, uint sequence)
    {
        (Endpoint, Endpoint) key = (segment.Source, segment.Destination);
        bool begins = segment.Has(TcpControl.Syn);
        if (_flows.TryGet(key, out TcpFlow? flow))
        {
            if (!begins || flow.BeganAt(sequence))
            {
                return flow;
            }

            End(flow);
        }

        flow = _flows.Set(key, new TcpFlow(segment.Source, segment.Destination, sequence, Emit));
        if (begins)
        {
            Emit(flow, segment.Has(TcpControl.Ack) ? WireEventKind.Accepted : WireEventKind.Connecting, []);
        }

        return flow;
    }

    private void End(TcpFlow flow)
    {
        _heldBytes -= flow.HeldBytes;
        flow.End();
    }

    private void Emit(TcpFlow flow, WireEventKind kind, byte[] bytes) =>
        _ready.Enqueue(new WireEvent(Packets, Time, kind, Transport.Tcp, flow.Source, flow.Destination, bytes));
}
