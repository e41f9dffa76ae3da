namespace Tandem.Net;

/// <summary>A UDP datagram of a capture.</summary>
/// <param name="Number">Its frame's, or that of the fragment which completed it.</param>
/// <param name="Length">That of the payload on the wire.</param>
internal readonly record struct CapturedDatagram(
    long Number, DateTimeOffset Time, Endpoint Source, Endpoint Destination, ReadOnlyMemory<byte> Payload, int Length)
{
    /// <summary>Whether the capture kept only its beginning.</summary>
    public bool IsCut => Payload.Length < Length;
}
