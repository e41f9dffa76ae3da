namespace Tandem.Scenarios.Media;

/// <summary>The media of a run so far. Bytes are those of UDP payloads, and echoes do not count as sent.</summary>
/// <param name="StreamsPlaying">Files, captures and digits; not a file that is paused or on hold.</param>
internal sealed record MediaCounts(
    long StreamsPlaying, long PacketsSent, long BytesSent, long PacketsEchoed, long BytesEchoed, long SendErrors);
