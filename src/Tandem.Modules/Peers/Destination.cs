namespace Tandem.Modules.Peers;

/// <summary>Where a SIP URI leads, as far as that can be told without DNS.</summary>
/// <param name="Name">Empty if the host is an IP address.</param>
internal readonly record struct Destination(Text Name, IpAddress Address, int Port, Transport Transport)
{
    /// <summary>Null unless it is a SIP URI. The result refers to the text.</summary>
    public static Destination? Of(Text uri)
    {
        if (!SipUri.TryParse(uri.Span, out SipUri parts) || !parts.IsSip)
        {
            return null;
        }

        Transport transport = parts.IsSecure && parts.Transport != Transport.Ws ? Transport.Tls : parts.Transport;
        transport = transport == Transport.None ? Transport.Udp : transport;
        int port = parts.Port == 0 ? transport.DefaultPort() : parts.Port;
        Text host = uri.Slice(parts.Host.Start, parts.Host.Length);
        return IpAddress.TryParse(host.Span, out IpAddress address)
            ? new Destination(Text.Empty, address, port, transport)
            : new Destination(host, default, port, transport);
    }

    public bool Equals(Destination other) =>
        Address == other.Address
        && Port == other.Port
        && Transport == other.Transport
        && CaselessText.Comparer.Equals(Name, other.Name);

    public override int GetHashCode() => HashCode.Combine(CaselessText.Comparer.GetHashCode(Name), Address, Port);
}
