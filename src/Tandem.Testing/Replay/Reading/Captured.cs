using Tandem.Net;

namespace Tandem.Testing.Replay;

/// <summary>A piece of a capture that a replay may need.</summary>
/// <param name="Message">Null unless it is SIP.</param>
internal sealed record Captured(WireEvent Traffic, WireMessage? Message)
{
    // What its objects take besides its bytes.
    private const int Overhead = 700;

    public Direction Direction { get; init; }

    public int Size => Traffic.Bytes.Length + Overhead;
}
