namespace Tandem.Net;

internal enum ManagementKind
{
    UnixStream,
    UnixDatagram,
    Fifo,
    Udp,
    Tcp,
}

/// <summary>Where management requests arrive: a path, or for UDP and TCP an endpoint.</summary>
internal sealed record ManagementAddress(ManagementKind Kind, string Path = "", Endpoint Endpoint = default)
{
    private const int MaxUdpPayload = 65_507;

    // Linux's default limit on a send buffer lets this much through.
    private const int MaxUnixDatagram = 400_000;

    public bool IsFile => Kind is not (ManagementKind.Udp or ManagementKind.Tcp);

    /// <summary>Whether another host can reach it.</summary>
    public bool IsExposed => !IsFile && !Endpoint.Address.IsLoopback;

    /// <summary>The most bytes that one answer can carry.</summary>
    public int MaxAnswer => Kind switch
    {
        ManagementKind.Udp => MaxUdpPayload,
        ManagementKind.UnixDatagram => MaxUnixDatagram,
        _ => int.MaxValue,
    };

    public override string ToString() => Kind switch
    {
        ManagementKind.UnixStream => $"unixs:{Path}",
        ManagementKind.UnixDatagram => $"unixd:{Path}",
        ManagementKind.Fifo => $"fifo:{Path}",
        ManagementKind.Udp => $"udp:{Endpoint}",
        _ => $"tcp:{Endpoint}",
    };
}
