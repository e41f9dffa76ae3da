namespace Tandem.Net;

/// <summary>A management socket on which each request and each answer is one datagram.</summary>
internal abstract class DatagramServer : ManagementServer
{
    /// <summary>Where it listens; null on a Unix socket.</summary>
    public Endpoint? Local { get; protected init; }
}
