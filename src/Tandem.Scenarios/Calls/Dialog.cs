using Tandem.Scenarios.Authentication;
using Tandem.Scenarios.Messages;
using Tandem.Scenarios.Steps;
using Tandem.Sip;

namespace Tandem.Scenarios.Calls;

/// <summary>What a call has learnt from its messages, for its keywords and for hanging up.</summary>
internal struct Dialog
{
    private bool _isInviteLast;
    private bool _isEstablished;

    /// <summary>The highest of the requests that it has sent or received.</summary>
    public long CSeq { get; set; }

    public byte[]? PeerTag { get; private set; }

    public byte[]? NextUrl { get; private set; }

    public byte[]? RouteSet { get; private set; }

    public Challenge? Challenge { get; set; }

    /// <summary>That of the last INVITE received, which its ACK must have.</summary>
    public long? InviteCSeq { get; private set; }

    /// <summary>Whether the last message sent is an INVITE, and no ACK has been sent or received.</summary>
    public readonly bool IsInviting => _isInviteLast && !_isEstablished;

    /// <summary>Whether a 200 has been taken since the last ACK.</summary>
    public bool OwesAck { get; private set; }

    public void NoteSent(SendStep step)
    {
        _isInviteLast = step.IsInvite;
        _isEstablished |= step.IsAck;
        OwesAck &= !step.IsAck;
    }

    public void NoteReceived(IndexedMessage message)
    {
        if (message.IsRequest)
        {
            CSeq = Math.Max(CSeq, message.CSeqNumber);
            InviteCSeq = message.IsRequestFor("INVITE"u8) ? message.CSeqNumber : InviteCSeq;
            _isEstablished |= message.IsRequestFor("ACK"u8);
            return;
        }

        OwesAck |= message.Code == 200;
        ReadOnlySpan<byte> tag = TagIn(message.ValueOf(HeaderKind.To));
        if (!tag.IsEmpty && !tag.SequenceEqual(PeerTag))
        {
            PeerTag = tag.ToArray();
        }
    }

    /// <summary>RFC 3261 12.1. The first route set stays, and with it the target, as in SIPp.</summary>
    public void KeepRoutes(IndexedMessage message)
    {
        ReadOnlySpan<byte> contact = message.ValueOf(HeaderKind.Contact);
        if (RouteSet is not null || contact.IsEmpty)
        {
            return;
        }

        NextUrl = UriIn(contact).ToArray();
        List<string> routes = RecordRoutesOf(message);
        if (routes.Count == 0)
        {
            return;
        }

        if (!message.IsRequest)
        {
            routes.Reverse();
        }

        // RFC 3261 12.2.1.1: a strict router is the request's URI, and the target is the last route.
        if (!routes[0].Contains(";lr", StringComparison.OrdinalIgnoreCase))
        {
            routes.Add(ByteText.Raw(contact));
            NextUrl = UriIn(ByteText.BytesOf(routes[0])).ToArray();
            routes.RemoveAt(0);
        }

        RouteSet = ByteText.BytesOf(string.Join(", ", routes));
    }

    private static List<string> RecordRoutesOf(IndexedMessage message)
    {
        List<string> routes = [];
        foreach (ref readonly Header header in message.Headers)
        {
            Extent value = header.Kind == HeaderKind.RecordRoute ? header.Value : default;
            foreach (Extent route in new ValueList(message.Bytes, value))
            {
                routes.Add(ByteText.Raw(route.Of(message.Bytes)));
            }
        }

        return routes;
    }

    // Without brackets SIPp takes the parameters too, and scenarios put ;transport= there.
    private static ReadOnlySpan<byte> UriIn(ReadOnlySpan<byte> value) =>
        NameAddress.TryParse(value, out NameAddress address) && address.HasBrackets ? address.Uri.Of(value) : value;

    // It looks past a name that a strict parser would refuse.
    private static ReadOnlySpan<byte> TagIn(ReadOnlySpan<byte> to)
    {
        ReadOnlySpan<byte> rest = to[(to.LastIndexOf((byte)'>') + 1)..];
        return new ParameterList(rest).TryFind("tag"u8, out Parameter tag) ? tag.RawValue.Of(rest) : default;
    }
}
