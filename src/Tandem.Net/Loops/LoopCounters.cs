namespace Tandem.Net;

/// <summary>What one loop counts, most of it datagrams. Any thread may read them.</summary>
internal sealed class LoopCounters
{
    public long Received { get; set; }

    public long Sent { get; set; }

    /// <summary>Dropped for being longer than <see cref="EventLoop.MaxDatagram"/>.</summary>
    public long Truncated { get; set; }

    /// <summary>Refused by <see cref="EventLoop.Send"/>, or later by the system.</summary>
    public long SendErrors { get; set; }

    public long HandOversRefused { get; set; }

    /// <summary>The time between its waits. On virtual time there is none.</summary>
    public TimeSpan Busy { get; set; }
}
