using System.Runtime.CompilerServices;
using Tandem.Script.Binding;

namespace Tandem.Modules.Core;

/// <summary>Forwarding without a transaction.</summary>
[Module(ModuleAttribute.Core)]
internal static class ForwardFunctions
{
    /// <summary>Sends the request to a host, or else to <c>$du</c> or its URI, and forgets it.</summary>
    [Function("forward")]
    public static ValueTask<bool> Forward(Run run, [Literal] ForwardHost? host = null, ForwardPort? port = null) =>
        ForwardAsync(run, Transport.None, host, port);

    /// <summary>As <c>forward</c>, over UDP.</summary>
    [Function("forward_udp")]
    public static ValueTask<bool> OverUdp(Run run, [Literal] ForwardHost? host = null, ForwardPort? port = null) =>
        ForwardAsync(run, Transport.Udp, host, port);

    /// <summary>As <c>forward</c>, over TCP.</summary>
    [Function("forward_tcp")]
    public static ValueTask<bool> OverTcp(Run run, [Literal] ForwardHost? host = null, ForwardPort? port = null) =>
        ForwardAsync(run, Transport.Tcp, host, port);

    /// <summary>As <c>forward</c>, over TLS.</summary>
    [Function("forward_tls")]
    public static ValueTask<bool> OverTls(Run run, [Literal] ForwardHost? host = null, ForwardPort? port = null) =>
        ForwardAsync(run, Transport.Tls, host, port);

    /// <summary>As <c>forward</c>, over SCTP.</summary>
    [Function("forward_sctp")]
    public static ValueTask<bool> OverSctp(Run run, [Literal] ForwardHost? host = null, ForwardPort? port = null) =>
        ForwardAsync(run, Transport.Sctp, host, port);

    [AsyncMethodBuilder(typeof(RunTaskBuilder<>))]
    private static async ValueTask<bool> ForwardAsync(
        Run run, Transport transport, ForwardHost? host, ForwardPort? port)
    {
        if (!run.Message.IsRequest)
        {
            run.Error("only a request can be forwarded");
            return false;
        }

        int? number = port is { } given ? given.Number : host is null ? null : 0;
        if (host?.Name is { } name)
        {
            var address = new SocketAddress(transport, name, number ?? PortOfUri(run));
            return await StatelessProxy.ForwardAsync(run, await Hop.ResolveAsync(run, address, run.Target.Socket));
        }

        Hop hop = await Hop.ResolveAsync(run, run.Target.NextHop, run.Target.Socket, transport);
        if (number is { } fixedPort && hop.Socket is { } socket)
        {
            int chosen = fixedPort == 0 ? socket.Transport.DefaultPort() : fixedPort;
            hop = hop with { Destination = hop.Destination with { Port = (ushort)chosen } };
        }

        return await StatelessProxy.ForwardAsync(run, hop);
    }

    private static int PortOfUri(Run run) => SipUri.TryParse(run.Target.NextHop.Span, out SipUri uri) ? uri.Port : 0;
}

/// <summary>A host, or <c>uri:host</c> for that of the next hop, which has no name here.</summary>
internal readonly record struct ForwardHost(Text? Name) : IArgument<ForwardHost>
{
    public static Parsed<ForwardHost> Parse(Text text, Scope scope)
    {
        if (AsciiText.EqualsIgnoreCase(text.Span, "uri:host"u8))
        {
            return new ForwardHost(null);
        }

        return SocketAddress.TryParse(text, out SocketAddress address)
            && address is { Port: 0, Transport: Transport.None }
            ? new ForwardHost(address.Host)
            : new Refusal($"`{text}` is not a host", "give the port as a second argument");
    }
}

/// <summary>A port, or <c>uri:port</c> for that of the next hop, which has no number here.</summary>
internal readonly record struct ForwardPort(int? Number) : IArgument<ForwardPort>
{
    public static Parsed<ForwardPort> Parse(Text text, Scope scope)
    {
        if (AsciiText.EqualsIgnoreCase(text.Span, "uri:port"u8))
        {
            return new ForwardPort(null);
        }

        return AsciiText.TryParseNumber(text.Span, out int port) && port <= ushort.MaxValue
            ? new ForwardPort(port)
            : new Refusal($"`{text}` is not a port");
    }
}
