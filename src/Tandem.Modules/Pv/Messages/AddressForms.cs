namespace Tandem.Modules.Pv;

/// <summary>The ways in which a script sees a network address.</summary>
internal static class AddressForms
{
    // Linux's AF_INET and AF_INET6, which scripts compare with.
    public const int Ipv4Family = 2;
    public const int Ipv6Family = 10;

    public static int Family(IpAddress address) => address.IsV6 ? Ipv6Family : Ipv4Family;

    public static Text Ip(Arena arena, IpAddress address, bool brackets = false)
    {
        Span<byte> text = stackalloc byte[IpAddress.MaxTextLength];
        return arena.Copy(text[..address.Format(text, brackets)], Origin.Script);
    }

    public static Text Name(Arena arena, Transport transport) => arena.Copy(transport.LowerName(), Origin.Script);

    /// <summary><c>sip:host:port;transport=tcp</c>.</summary>
    /// <param name="namesUdp">Whether UDP, which is the default, is written too.</param>
    public static Text Uri(Arena arena, Text host, int port, Transport transport, bool namesUdp)
    {
        bool needsBrackets = host.Span.Contains((byte)':') && host.Span[0] != '[';
        TextBuilder uri = arena.NewText().Append(needsBrackets ? "sip:["u8 : "sip:"u8).Append(host);
        uri.Append(needsBrackets ? "]:"u8 : ":"u8).AppendNumber(port);
        if (namesUdp || transport != Transport.Udp)
        {
            // RFC 7118 5.2: a secure WebSocket is `ws` as well.
            uri.Append(";transport="u8).Append((transport == Transport.Wss ? Transport.Ws : transport).LowerName());
        }

        return uri.Finish();
    }

    /// <summary><c>udp:host:port</c>.</summary>
    public static Text Socket(Arena arena, Text host, int port, Transport transport) =>
        arena.NewText().Append(transport.LowerName()).Append(':').Append(host).Append(':').AppendNumber(port).Finish();
}
