using System.Globalization;
using Tandem.Data;

namespace Tandem.Modules.Peers;

/// <summary>An address or subnet that a peer sends from.</summary>
/// <param name="Port">0 for any.</param>
internal readonly record struct PeerSource(Peer Peer, Subnet Subnet, int Port) : ISubnetEntry<PeerSource>
{
    /// <summary>Reads <c>address[/length][:port]</c>. Before a port, a lone IPv6 address has brackets.</summary>
    /// <exception cref="RowException">It is none.</exception>
    public static PeerSource Parse(Peer peer, string text)
    {
        int colon = text.LastIndexOf(':');
        bool hasPort = colon >= 0 && (colon == text.IndexOf(':') || text.AsSpan(..colon).ContainsAny(']', '/'));
        string addresses = hasPort ? text[..colon] : text;
        if (!Subnet.TryParse(addresses, out Subnet subnet))
        {
            throw new RowException(
                $"the source `{text}` is no IP address or subnet, such as 192.0.2.0/24 or 192.0.2.1:5060");
        }

        // A slip in the length would trust far more hosts than were meant.
        if (IpAddress.Parse(addresses.Split('/')[0]) != subnet.Address)
        {
            throw new RowException($"the source `{text}` has bits beyond its length; write {subnet} if that is meant");
        }

        ReadOnlySpan<char> digits = hasPort ? text.AsSpan(colon + 1) : "0";
        if (!ushort.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out ushort port))
        {
            throw new RowException($"the source `{text}` has no valid port");
        }

        return new PeerSource(peer, subnet, port);
    }

    /// <summary>One that names a port comes before one for any port.</summary>
    public int CompareTo(PeerSource other) => Port != other.Port ? other.Port - Port : Peer.Compare(Peer, other.Peer);

    public override string ToString()
    {
        bool isHost = Subnet.PrefixLength == Subnet.Address.ByteCount * 8;
        string addresses = isHost ? Subnet.Address.ToString(brackets: Port != 0) : $"{Subnet}";
        return Port == 0 ? addresses : $"{addresses}:{Port}";
    }
}
