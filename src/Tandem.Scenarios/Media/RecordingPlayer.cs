using Tandem.Net;

namespace Tandem.Scenarios.Media;

/// <summary>Plays a recording once. With nowhere to send, its time still passes.</summary>
/// <param name="sources">One for each flow. It releases them when it stops.</param>
internal sealed class RecordingPlayer(MediaSender sender, Recording recording, MediaPorts ports, MediaPort[] sources)
    : Player(sender)
{
    private int _next;

    public void Start(Endpoint? destination)
    {
        MoveTo(destination);
        RunAt(Now);
    }

    public override void Stop()
    {
        if (IsRunning)
        {
            base.Stop();
            Array.ForEach(sources, ports.Release);
        }
    }

    protected override long? SendNext()
    {
        RecordedPacket packet = recording.Packets[_next++];
        if (Destination is { } stream)
        {
            Endpoint flow = stream with { Port = (ushort)(stream.Port + recording.PortOffsets[packet.Flow]) };
            Sender.Send(sources[packet.Flow].Socket, flow, packet.Data.Span);
        }

        return _next < recording.Packets.Count ? recording.Packets[_next].AtMs - packet.AtMs : null;
    }
}
