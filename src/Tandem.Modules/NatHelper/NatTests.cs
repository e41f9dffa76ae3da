using Tandem.Proxy.Media;

namespace Tandem.Modules.NatHelper;

/// <summary>The signs of NAT that <c>nat_uac_test</c> can look for.</summary>
[Flags]
internal enum NatSigns
{
    PrivateContact = 1,
    OtherViaHost = 2,
    PrivateVia = 4,
    PrivateMedia = 8,
    OtherViaPort = 16,
    PrivateSource = 32,
    WebSocket = 64,
    OtherContactPort = 128,
    OtherMediaAddress = 256,
    OtherTarget = 512,
}

/// <summary>Guesses whether a message has crossed a NAT.</summary>
[Module("nathelper")]
internal sealed class NatTests
{
    private const int DefaultPort = 5060;

    // RFC 1918, 6598 and 7335.
    private static readonly Subnet[] PrivateNetworks =
    [
        Network("10.0.0.0", 8), Network("172.16.0.0", 12), Network("192.168.0.0", 16), Network("100.64.0.0", 10),
        Network("192.0.0.0", 29),
    ];

    private static readonly Subnet ReservedNetwork = Network("192.0.0.0", 24);

    /// <summary>Whether all of 192.0.0.0/24 counts as private, and not only its first 8 addresses.</summary>
    [Parameter("nat_addr_mode")]
    public bool CountsReserved { get; set; } = true;

    /// <summary>
    /// Whether any of some signs shows, which are added up. A private address in: Contact 1, Via 4, SDP 8, the source
    /// 32. Unlike the source: Via's host 2, Via's port 16, Contact's port 128, SDP's address 256. From a WebSocket 64.
    /// Bound for a WebSocket, or for another place than the target names, 512.
    /// </summary>
    [Function("nat_uac_test")]
    public bool Test(Run run, int flags)
    {
        for (int sign = 1; sign <= (int)NatSigns.OtherTarget; sign <<= 1)
        {
            if ((flags & sign) != 0 && Shows(run, (NatSigns)sign))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Whether it is a private IPv4 address, those of carriers' NAT included.</summary>
    [Function("is_rfc1918")]
    public bool IsPrivateAddress(Text address) => IsPrivate(address.Span);

    private static Subnet Network(string address, int length) => new(IpAddress.Parse(address), length);

    private static int OrDefault(int port) => port == 0 ? DefaultPort : port;

    private static bool IsSource(Run run, Extent host) =>
        IpAddress.TryParse(run.Message[host], out IpAddress address) && address == run.Source.Address;

    private static bool TryReadContact(Run run, out ReadOnlySpan<byte> text, out SipUri uri)
    {
        bool isFound = ContactUri.TryFindFirst(run.Message, out ContactUri contact);
        text = isFound ? RewrittenContact.UriOf(run, contact.Uri.Whole) : default;
        return SipUri.TryParse(text, out uri);
    }

    // As in Kamailio, the session's address counts even if each stream has its own, and a rejected stream does not.
    private static bool HasOtherMediaAddress(Run run)
    {
        ReadOnlySpan<byte> text = run.Message.Bytes;
        SdpEdits.TryFind(run.Message, out Extent sdp);
        var streams = new SdpStreams(text, sdp);
        foreach (SdpStream stream in streams)
        {
            if (IsOther(streams.SessionConnection) || (!stream.IsRejected(text) && IsOther(stream.Connection)))
            {
                return true;
            }
        }

        return false;

        bool IsOther(Extent connection) =>
            SdpAddress.OfConnection(run.Message.Bytes, connection) is { IsPresent: true } address
            && !IsSource(run, address.Host);
    }

    private static bool IsRequestDiverted(Run run)
    {
        ReadOnlySpan<byte> hop = run.Target.NextHop.Span;
        return run.TryParseUri(out SipUri target)
            && SipUri.TryParse(hop, out SipUri next)
            && (next.Transport.IsWebSocket()
                || OrDefault(next.Port) != OrDefault(target.Port)
                || !next.Host.Of(hop).SequenceEqual(target.Host.Of(run.Target.Uri.Span)));
    }

    private static bool IsReplyDiverted(Message reply) =>
        reply.TryGetSecondVia(out Via via)
        && (via.Transport.IsWebSocket()
            || (via.Received.HasValue && !reply[via.Received.Value].SequenceEqual(reply[via.Host].Trim("[]"u8)))
            || (HostSyntax.TryParsePort(reply[via.Rport.Value], out int port) && port != OrDefault(via.Port)));

    private bool Shows(Run run, NatSigns sign) => sign switch
    {
        NatSigns.PrivateContact => TryReadContact(run, out var text, out SipUri uri) && IsPrivate(uri.Host.Of(text)),
        NatSigns.OtherViaHost => !IsSource(run, run.Message.TopVia.Host),
        NatSigns.PrivateVia => IsPrivate(run.Message[run.Message.TopVia.Host]),
        NatSigns.PrivateMedia => HasPrivateMedia(run.Message),
        NatSigns.OtherViaPort => OrDefault(run.Message.TopVia.Port) != run.Source.Port,
        NatSigns.PrivateSource => IsPrivate(run.Source.Address),
        NatSigns.WebSocket => run.Socket.Transport.IsWebSocket(),
        NatSigns.OtherContactPort =>
            TryReadContact(run, out _, out SipUri uri) && OrDefault(uri.Port) != run.Source.Port,
        NatSigns.OtherMediaAddress => HasOtherMediaAddress(run),
        _ => run.Message.IsRequest ? IsRequestDiverted(run) : IsReplyDiverted(run.Message),
    };

    private bool HasPrivateMedia(Message message)
    {
        SdpEdits.TryFind(message, out Extent sdp);
        foreach (SdpStream stream in new SdpStreams(message.Bytes, sdp))
        {
            if (IsPrivate(message[SdpAddress.OfConnection(message.Bytes, stream.Connection).Host]))
            {
                return true;
            }
        }

        return false;
    }

    private bool IsPrivate(ReadOnlySpan<byte> host) =>
        IpAddress.TryParse(host, out IpAddress address) && IsPrivate(address);

    private bool IsPrivate(IpAddress address)
    {
        foreach (Subnet network in PrivateNetworks)
        {
            if (network.Contains(address))
            {
                return true;
            }
        }

        return CountsReserved && ReservedNetwork.Contains(address);
    }
}
