using Tandem.Script.Binding;

namespace Tandem.Proxy;

/// <summary><c>[transport:]host[:port]</c>, as <c>listen</c>, <c>alias</c> and <c>$fs</c> write it.</summary>
/// <param name="Transport">None if it was left out.</param>
/// <param name="Host">An IPv6 address keeps its brackets.</param>
/// <param name="Port">0 if it was left out.</param>
internal readonly record struct SocketAddress(Transport Transport, Text Host, int Port) : IArgument<SocketAddress>
{
    public static Parsed<SocketAddress> Parse(Text text, Scope scope) => TryParse(text, out SocketAddress address)
        ? address
        : new Refusal($"`{text}` is not an address", "write it as [transport:]host[:port], with an IPv6 host in [ ]");

    public static bool TryParse(Text text, out SocketAddress address)
    {
        text = text.Trim();
        address = new SocketAddress(Transport.None, text, 0);
        if (IpAddress.TryParse(text.Span, out _))
        {
            return true;
        }

        Transport transport = Transport.None;
        int colon = text.Span.IndexOf((byte)':');
        if (colon > 0 && TryParseTransport(text.Span[..colon], out transport))
        {
            text = text[(colon + 1)..];
        }

        int port = 0;
        colon = text.Span.LastIndexOf((byte)':');
        if (colon > text.Span.LastIndexOf((byte)']'))
        {
            ReadOnlySpan<byte> digits = text.Span[(colon + 1)..];
            if (digits is not [(byte)'*'] && !(AsciiText.TryParseNumber(digits, out port) && port <= ushort.MaxValue))
            {
                return false;
            }

            text = text[..colon];
        }

        address = new SocketAddress(transport, text, port);
        return text.Span is [(byte)'[', ..]
            ? IpAddress.TryParse(text.Span, out _)
            : !text.IsEmpty && !text.Span.ContainsAny(": \t\r\n"u8);
    }

    private static bool TryParseTransport(ReadOnlySpan<byte> name, out Transport transport)
    {
        bool isAny = name is [(byte)'*'] || AsciiText.EqualsIgnoreCase(name, "any"u8);
        transport = TransportName.Parse(name) is var named and not Transport.Other ? named : Transport.None;
        return isAny || transport != Transport.None;
    }
}
