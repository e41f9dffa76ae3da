namespace Tandem.Net;

/// <summary>A management socket or FIFO, which answers until it is disposed or its network stops.</summary>
internal abstract class ManagementServer : IDisposable
{
    /// <summary>The client of each open connection; null for one on a Unix socket, which has no name.</summary>
    public virtual IReadOnlyList<Endpoint?> Clients => [];

    public abstract void Dispose();
}
