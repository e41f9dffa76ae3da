namespace Tandem.Sip;

/// <summary>The values are Kamailio's protocol ids, which scripts can read.</summary>
internal enum Transport : byte
{
    None = 0,
    Udp = 1,
    Tcp = 2,
    Tls = 3,
    Sctp = 4,
    Ws = 5,
    Wss = 6,
    Other = 7,
}

internal static class TransportName
{
    /// <summary>Ignores case. No name is <see cref="Transport.None"/>; an unknown one is Other.</summary>
    public static Transport Parse(ReadOnlySpan<byte> name)
    {
        for (Transport transport = Transport.None; transport < Transport.Other; transport++)
        {
            if (AsciiText.EqualsIgnoreCase(name, transport.UpperName()))
            {
                return transport;
            }
        }

        return Transport.Other;
    }

    /// <summary>As in a URI or a socket's name. Empty for None and Other.</summary>
    public static ReadOnlySpan<byte> LowerName(this Transport transport) => transport switch
    {
        Transport.Udp => "udp"u8,
        Transport.Tcp => "tcp"u8,
        Transport.Tls => "tls"u8,
        Transport.Sctp => "sctp"u8,
        Transport.Ws => "ws"u8,
        Transport.Wss => "wss"u8,
        _ => default,
    };

    /// <summary>As in a Via. Empty for None and Other.</summary>
    public static ReadOnlySpan<byte> UpperName(this Transport transport) => transport switch
    {
        Transport.Udp => "UDP"u8,
        Transport.Tcp => "TCP"u8,
        Transport.Tls => "TLS"u8,
        Transport.Sctp => "SCTP"u8,
        Transport.Ws => "WS"u8,
        Transport.Wss => "WSS"u8,
        _ => default,
    };

    public static bool IsWebSocket(this Transport transport) => transport is Transport.Ws or Transport.Wss;

    /// <summary>What TCP or TLS becomes after a WebSocket handshake.</summary>
    public static Transport WithWebSocket(this Transport carrier) =>
        carrier == Transport.Tls ? Transport.Wss : Transport.Ws;

    /// <summary>The port that is meant where none is written (RFC 3261 19.1.2).</summary>
    public static int DefaultPort(this Transport transport) => transport == Transport.Tls ? 5061 : 5060;
}
