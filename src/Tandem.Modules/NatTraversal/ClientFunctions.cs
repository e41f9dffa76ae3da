using Tandem.Modules.NatHelper;

namespace Tandem.Modules.NatTraversal;

/// <summary>Tells a client behind NAT, and corrects its Contact.</summary>
[Module("nat_traversal", About = "Finds clients behind NAT, corrects their Contact, and keeps their way open.")]
internal static class ClientFunctions
{
    private const int PrivateContact = 1;
    private const int OtherVia = 2;
    private const int PrivateVia = 4;
    private const int DefaultPort = 5060;

    // RFC 1918, 6598 and 7335.
    private static readonly Subnet[] PrivateNetworks =
    [
        new(IpAddress.Parse("10.0.0.0"), 8), new(IpAddress.Parse("172.16.0.0"), 12),
        new(IpAddress.Parse("192.168.0.0"), 16), new(IpAddress.Parse("100.64.0.0"), 10),
        new(IpAddress.Parse("192.0.0.0"), 29),
    ];

    /// <summary>
    /// Whether any of some signs shows, which are added up: a private address in Contact 1, a Via whose address or
    /// port is not the source's 2, a private address in Via 4.
    /// </summary>
    [Function("client_nat_test")]
    public static bool Test(Run run, int tests)
    {
        ref readonly Via via = ref run.Message.TopVia;
        return ((tests & PrivateContact) != 0 && HasPrivateContact(run))
            || ((tests & OtherVia) != 0 && !IsSource(run, via.Host, via.Port))
            || ((tests & PrivateVia) != 0 && IsPrivate(run.Message[via.Host]));
    }

    /// <summary>Makes the source the host and port of the first Contact.</summary>
    [Function("fix_contact")]
    public static bool FixContact(Run run)
    {
        if (!ContactUri.TryFindFirst(run.Message, out ContactUri contact))
        {
            return false;
        }

        SipUri uri = contact.Uri;
        if (RewrittenContact.Exists(run) || IsSource(run, uri.Host, uri.Port))
        {
            return true;
        }

        TextBuilder text = run.Arena.NewText().Append(run.TextOf(Extent.Between(uri.Whole.Start, uri.Host.Start)));
        Alias.OfSource(run).WriteHostPort(text);
        text.Append(run.TextOf(Extent.Between(uri.HostPort.End, uri.Whole.End)));
        RewrittenContact.Set(run, uri.Whole, text.Finish().Span);
        return true;
    }

    /// <summary>Where the message came from: <c>sip:address:port</c>, with the transport unless it is UDP.</summary>
    [Variable("source_uri")]
    public static Value SourceUri(Run run) => run.Arena.Copy(NatEndpoint.OfSource(run).ToString());

    private static bool IsSource(Run run, Extent host, int port) =>
        IpAddress.TryParse(run.Message[host], out IpAddress address)
        && address == run.Source.Address
        && (port == 0 ? DefaultPort : port) == run.Source.Port;

    private static bool HasPrivateContact(Run run)
    {
        ReadOnlySpan<byte> text = ContactUri.TryFindFirst(run.Message, out ContactUri contact)
            ? RewrittenContact.UriOf(run, contact.Uri.Whole)
            : default;
        return SipUri.TryParse(text, out SipUri uri) && IsPrivate(uri.Host.Of(text));
    }

    private static bool IsPrivate(ReadOnlySpan<byte> host)
    {
        if (!IpAddress.TryParse(host, out IpAddress address))
        {
            return false;
        }

        foreach (Subnet network in PrivateNetworks)
        {
            if (network.Contains(address))
            {
                return true;
            }
        }

        return false;
    }
}
