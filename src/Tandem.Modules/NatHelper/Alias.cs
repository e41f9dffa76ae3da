namespace Tandem.Modules.NatHelper;

/// <summary>Where a phone really is, as the <c>alias</c> of a URI says it: <c>host~port~transport</c>.</summary>
/// <param name="Host">An IPv6 address is in brackets.</param>
internal readonly record struct Alias(Text Host, int Port, Transport Transport)
{
    public static Alias OfSource(Run run) => Of(run.Arena, run.Source.Address, run.Source.Port, run.Socket.Transport);

    public static Alias Of(Arena arena, IpAddress address, int port, Transport transport)
    {
        Span<byte> room = stackalloc byte[IpAddress.MaxTextLength];
        return new Alias(arena.Copy(room[..address.Format(room, brackets: true)], Origin.Message), port, transport);
    }

    /// <summary>An alias comes from outside, so it must prove to be a host and a port, and nothing more.</summary>
    public static bool TryParse(Arena arena, Text text, out Alias alias)
    {
        alias = default;
        int tilde = text.Span.IndexOf((byte)'~');
        if (tilde <= 0
            || text.Span[(tilde + 1)..] is not [.. var digits, (byte)'~', >= (byte)'1' and <= (byte)'6' and var id]
            || !HostSyntax.TryParsePort(digits, out int port))
        {
            return false;
        }

        Text host = text[..tilde];
        var transport = (Transport)(id - '0');
        if (HostSyntax.Skip(host.Span, 0) == host.Length)
        {
            alias = new Alias(host, port, transport);
        }
        else if (IpAddress.TryParse(host.Span, out IpAddress bare))
        {
            alias = Of(arena, bare, port, transport);
        }

        return !alias.Host.IsEmpty;
    }

    public void WriteParameter(TextBuilder text, Text name) => text.Append(';').Append(name).Append('=')
        .Append(Host).Append('~').AppendNumber(Port).Append('~').AppendNumber((int)Transport);

    public void WriteHostPort(TextBuilder text) => text.Append(Host).Append(':').AppendNumber(Port);

    public Text ToUri(Arena arena, bool namesUdp)
    {
        TextBuilder text = arena.NewText().Append("sip:"u8);
        WriteHostPort(text);
        if (namesUdp || Transport != Transport.Udp)
        {
            // RFC 7118 5.2: a URI says "ws" for a secure WebSocket too.
            text.Append(";transport="u8).Append((Transport == Transport.Wss ? Transport.Ws : Transport).LowerName());
        }

        return text.Finish();
    }
}
