namespace Tandem.Scenarios.Media;

/// <summary>What one <c>exec</c> attribute asks for, its file read and checked. All calls share it.</summary>
internal abstract class MediaAction
{
    public abstract void ApplyTo(CallMedia call);
}

/// <summary><c>rtp_stream="FILE,LOOPS,PAYLOAD,NAME"</c>.</summary>
internal sealed class StreamAction(ReadOnlyMemory<byte> samples, int loops, byte payloadType, Codec codec) : MediaAction
{
    public const int Forever = -1;

    /// <summary>Never empty.</summary>
    public ReadOnlyMemory<byte> Samples => samples;

    public byte PayloadType => payloadType;

    public Codec Codec => codec;

    /// <summary>The loops run into each other, and the last packet is filled from the start of the file.</summary>
    public long Packets =>
        loops == Forever ? long.MaxValue : (((long)samples.Length * loops) + codec.PacketBytes - 1) / codec.PacketBytes;

    public override void ApplyTo(CallMedia call) => call.Stream(this);
}

/// <summary><c>rtp_stream="pause"</c> or <c>"resume"</c>.</summary>
internal sealed class PauseAction(bool pauses) : MediaAction
{
    public override void ApplyTo(CallMedia call) => call.SetPaused(pauses);
}

/// <summary><c>play_pcap_audio</c>, <c>play_pcap_video</c> or <c>play_pcap_image</c>.</summary>
internal sealed class CaptureAction(MediaKind kind, Recording recording) : MediaAction
{
    public override void ApplyTo(CallMedia call) => call.Play(kind, recording);
}

/// <summary><c>play_dtmf="DIGITS,MILLISECONDS"</c>.</summary>
internal sealed class DtmfAction(DtmfDigits digits) : MediaAction
{
    public override void ApplyTo(CallMedia call) => call.Dial(digits);
}
