using Tandem.Net;

namespace Tandem.Scenarios.Media;

/// <summary>
/// A call's <c>rtp_stream</c>: one source, whose sequence numbers run on through files and pauses while its timestamps
/// follow the clock. Paused, or with nowhere to send, it keeps its place in the file.
/// </summary>
internal sealed class StreamPlayer(MediaSender sender, uint ssrc) : Player(sender)
{
    // SIPp begins on its next 20 ms beat, so a stream that is paused or replaced at once sends nothing.
    private const int LeadInMs = 20;

    private StreamAction? _file;
    private UdpSocket? _socket;
    private int _position;
    private long _packetsLeft;
    private ushort _sequence;
    private bool _isPaused;

    /// <summary>Takes the place of the file that is playing. A pause stays in force.</summary>
    public void Play(StreamAction file, UdpSocket socket)
    {
        _file = file;
        _socket = socket;
        _position = 0;
        _packetsLeft = file.Packets;
        Update();
    }

    public void SetPaused(bool isPaused)
    {
        _isPaused = isPaused;
        Update();
    }

    public override void MoveTo(Endpoint? destination)
    {
        base.MoveTo(destination);
        Update();
    }

    protected override long? SendNext()
    {
        StreamAction file = _file!;
        Span<byte> packet = stackalloc byte[RtpHeader.Length + file.Codec.PacketBytes];
        uint timestamp = (uint)(Deadline * Codec.TicksPerMs);
        new RtpHeader(file.PayloadType, _sequence++, timestamp, ssrc, IsMarked: false).WriteTo(packet);
        TakeSamples(file.Samples.Span, packet[RtpHeader.Length..]);
        Sender.Send(_socket!, Destination!.Value, packet);
        return --_packetsLeft > 0 ? file.Codec.PacketMs : null;
    }

    private void Update()
    {
        if (_isPaused || _packetsLeft == 0 || Destination is null)
        {
            Stop();
        }
        else if (!IsRunning)
        {
            RunAt(Now + LeadInMs);
        }
    }

    private void TakeSamples(ReadOnlySpan<byte> samples, Span<byte> payload)
    {
        while (!payload.IsEmpty)
        {
            int count = Math.Min(payload.Length, samples.Length - _position);
            samples.Slice(_position, count).CopyTo(payload);
            payload = payload[count..];
            _position = (_position + count) % samples.Length;
        }
    }
}
