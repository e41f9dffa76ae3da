using Tandem.Net;

namespace Tandem.Testing.Flows;

/// <summary>A phone or gateway, as <c>192.0.2.7:5060</c> or <c>tcp:192.0.2.7:5060</c>.</summary>
internal readonly record struct PeerAddress(Endpoint Endpoint, bool IsTcp = false)
{
    private const string Tcp = "tcp:";

    /// <exception cref="FlowException">It is malformed.</exception>
    public static PeerAddress Of(Block block, string text)
    {
        bool isTcp = text.StartsWith(Tcp, StringComparison.Ordinal);
        return Endpoint.TryParse(isTcp ? text[Tcp.Length..] : text, out Endpoint endpoint)
            ? new PeerAddress(endpoint, isTcp)
            : throw new FlowException(block.Line, $"{text} is not an address with a port");
    }

    public override string ToString() => IsTcp ? $"{Tcp}{Endpoint}" : $"{Endpoint}";
}

/// <summary>A message between a peer and one of the server's addresses, in either direction.</summary>
internal sealed record PeerMessage(PeerAddress Peer, Endpoint Server, byte[] Bytes);
