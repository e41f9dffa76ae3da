using Tandem.Script.Binding;

namespace Tandem.Modules.Core;

/// <summary>A transport, written as its name in any case or as its number.</summary>
internal readonly record struct TransportArgument(Transport Transport) : IArgument<TransportArgument>
{
    public static Parsed<TransportArgument> Parse(Text text, Scope scope)
    {
        Transport transport = text.Span is [>= (byte)'0' and <= (byte)'6' and var digit]
            ? (Transport)(digit - '0')
            : TransportName.Parse(text.Span);
        return transport == Transport.Other
            ? new Refusal($"`{text}` is not a transport", "use UDP, TCP, TLS, SCTP, WS or WSS")
            : new TransportArgument(transport);
    }
}
