using Tandem.Net;
using Tandem.Scenarios.Channels;

namespace Tandem.Scenarios.Calls;

/// <summary>Where a message came in and from whom. A twin's command has no channel.</summary>
internal readonly record struct Origin(Channel? Channel, Endpoint Source)
{
    public bool IsTwin => Channel is null;
}

/// <summary>A copy of what came for a call, which must wait: for another worker, or for the call.</summary>
internal sealed record Arrival(Call Call, Origin Origin, byte[] Bytes);
