using Tandem.Data;
using Tandem.Proxy.Gateways;

namespace Tandem.Modules.Peers;

/// <summary>A URI that a peer receives on.</summary>
internal sealed class PeerUri
{
    public const int MaxLength = 512;

    private readonly SipUri _parts;

    /// <param name="health">Outlasts the table.</param>
    /// <exception cref="RowException">The text is no URI to send to.</exception>
    public PeerUri(Peer peer, Text text, Health health)
    {
        bool isPlain = text.Length <= MaxLength
            && !text.Span.ContainsAnyExceptInRange((byte)'!', (byte)'~')
            && !text.Span.ContainsAny("<>\"?"u8);
        if (!isPlain || !SipUri.TryParse(text.Span, out _parts) || Destination.Of(text) is not { } destination)
        {
            throw new RowException($"`{text}` is no SIP URI, such as sip:192.0.2.1:5060");
        }

        if (_parts.Transport == Transport.Other)
        {
            throw new RowException($"`{text}` names an unknown transport");
        }

        Peer = peer;
        Text = text;
        Destination = destination;
        Health = health;
    }

    public Peer Peer { get; }

    public Text Text { get; }

    public Destination Destination { get; }

    public Health Health { get; }

    /// <summary>This URI with the user of a Request-URI, unless it has a user of its own.</summary>
    public Text Address(Text requestUri, Arena arena)
    {
        if (!_parts.User.IsEmpty
            || !SipUri.TryParse(requestUri.Span, out SipUri called)
            || called.User.IsEmpty
            || called.Scheme == UriScheme.Urn)
        {
            return Text;
        }

        // RFC 3261 19.1.6: the parameters of a tel URI go with its number.
        int userEnd = called.IsSip ? called.User.End : Math.Max(called.User.End, called.Parameters.End);
        TextBuilder uri = arena.NewText()
            .Append(Text[.._parts.Host.Start])
            .Append(requestUri[called.User.Start..userEnd])
            .Append('@')
            .Append(Text[_parts.Host.Start..]);
        if (called.IsPhone && !_parts.UserParameter.IsPresent)
        {
            uri.Append(";user=phone"u8);
        }

        return uri.Finish();
    }
}
