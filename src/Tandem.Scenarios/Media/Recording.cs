using Tandem.Net;

namespace Tandem.Scenarios.Media;

/// <summary>One datagram of a <see cref="Recording"/>.</summary>
/// <param name="AtMs">Since the first.</param>
/// <param name="Flow">Its index in <see cref="Recording.PortOffsets"/>.</param>
internal readonly record struct RecordedPacket(long AtMs, int Flow, ReadOnlyMemory<byte> Data);

/// <summary>Datagrams that are sent as they are, each at its own time.</summary>
/// <param name="Name">For messages.</param>
/// <param name="PortOffsets">How far above the ports of the <c>m=</c> lines each flow goes: RTCP has 1.</param>
internal sealed record Recording(string Name, IReadOnlyList<RecordedPacket> Packets, IReadOnlyList<int> PortOffsets)
{
    /// <summary>The destination ports in one capture. A call needs a socket for each.</summary>
    public const int MaxFlows = 64;

    /// <summary>Takes every UDP datagram, as SIPp does. The lowest destination port is the stream's own.</summary>
    /// <exception cref="CaptureException">It cannot be read, or played as it was sent.</exception>
    public static Recording FromCapture(string name, Stream capture)
    {
        List<RecordedPacket> packets = [];
        List<int> ports = [];
        DateTimeOffset? previous = null;
        Int128 ticks = 0;
        foreach (CapturedDatagram datagram in CaptureFile.ReadDatagrams(capture))
        {
            if (datagram.IsCut)
            {
                throw new CaptureException(
                    $"only {datagram.Payload.Length} of the {datagram.Length} bytes in packet {datagram.Number} "
                    + "were captured");
            }

            // Where the capture's clock steps back, the pace goes on from there.
            ticks += Math.Max(0, (datagram.Time - (previous ?? datagram.Time)).Ticks);
            previous = datagram.Time;
            long atMs = (long)Int128.Min(ticks / TimeSpan.TicksPerMillisecond, TimerWheel.MaxDelay);
            packets.Add(new RecordedPacket(atMs, FindFlow(ports, datagram.Destination.Port), datagram.Payload));
        }

        return new Recording($"the capture '{name}'", packets, [.. ports.Select(port => port - ports.Min())]);
    }

    private static int FindFlow(List<int> ports, int port)
    {
        if (!ports.Contains(port))
        {
            ports.Add(port);
        }

        return ports.Count <= MaxFlows
            ? ports.IndexOf(port)
            : throw new CaptureException($"its packets go to more than {MaxFlows} ports; keep only the stream to play");
    }
}
