namespace Tandem.Modules.Rr;

/// <summary>One value of a Route header, with its URI parsed.</summary>
internal struct RouteEntry
{
    public HeaderValue Place;
    public SipUri Uri;

    /// <summary>Whether it is one of the two entries that one proxy recorded (RFC 5658).</summary>
    public readonly bool IsOneOfTwo => Uri.R2.IsPresent;

    public readonly bool IsLoose => Uri.Lr.IsPresent;

    public static bool TryParse(Message message, HeaderValue value, out RouteEntry entry)
    {
        entry.Place = value;
        entry.Uri = default;
        return NameAddress.TryParse(message.Bytes, value.Value, out NameAddress address)
            && address.HasBrackets
            && SipUri.TryParse(message.Bytes, address.Uri, out entry.Uri);
    }

    /// <summary>Whether a URI names the proxy, on any transport. A GRUU in its domain names a device instead.</summary>
    public static bool NamesProxy(Run run, ReadOnlySpan<byte> text, in SipUri uri) =>
        !uri.Host.IsEmpty
        && !uri.Gr.IsPresent
        && run.Program.Sockets.IsMyself(uri.Host.Of(text), uri.Port == 0 ? 5060 : uri.Port, Transport.None);

    public readonly bool IsOwn(Run run) => NamesProxy(run, run.Message.Bytes, Uri);

    public readonly void Remove(Run run) => ValueEdits.RemoveValue(run.Message, run.Edits, Place);

    /// <summary>The URI to send to: as it stands, or made from its <c>maddr</c>.</summary>
    public readonly Text Destination(Run run)
    {
        if (Uri.Maddr.IsEmpty)
        {
            return run.TextOf(Uri.Whole);
        }

        TextBuilder uri = run.Arena.NewText().Append(run.TextOf(Uri.SchemeName)).Append(':');
        uri.Append(run.TextOf(Uri.Maddr));
        if (Uri.Port != 0)
        {
            uri.Append(':').AppendNumber(Uri.Port);
        }

        if (!Uri.TransportText.IsEmpty)
        {
            uri.Append(";transport="u8).Append(run.TextOf(Uri.TransportText));
        }

        return uri.Finish();
    }
}
