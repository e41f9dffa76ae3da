namespace Tandem.Net;

/// <summary>A management socket, which answers until it is disposed or its network stops.</summary>
internal abstract class DatagramServer : IDisposable
{
    /// <summary>Where it listens; null on a Unix socket.</summary>
    public Endpoint? Local { get; protected init; }

    public abstract void Dispose();
}
