namespace Tandem.Modules.NatHelper;

/// <summary>A Contact that holds a SIP URI. Its extents refer to the message.</summary>
internal readonly record struct ContactUri(SipUri Uri, bool HasBrackets)
{
    /// <summary>Where a last parameter goes: before any headers of the URI.</summary>
    public int ParametersEnd => Uri.Parameters.IsPresent ? Uri.Parameters.End : Uri.HostPort.End;

    public static bool TryParse(Message message, Extent value, out ContactUri contact)
    {
        if (NameAddress.TryParse(message.Bytes, value, out NameAddress address)
            && SipUri.TryParse(message.Bytes, address.Uri, out SipUri uri)
            && uri.IsSip)
        {
            contact = new ContactUri(uri, address.HasBrackets);
            return true;
        }

        contact = default;
        return false;
    }

    public static bool TryFindFirst(Message message, out ContactUri contact)
    {
        contact = default;
        HeaderValues values = message.Values(HeaderKind.Contact);
        return values.MoveNext() && TryParse(message, values.Current.Value, out contact);
    }

    /// <summary>Puts a bare URI in brackets, so that a new parameter is its own and not the header's.</summary>
    public void Enclose(EditList edits)
    {
        if (!HasBrackets && !edits.Contains(EditTags.ContactBrackets))
        {
            edits.Insert(Uri.Whole.Start, "<"u8, Placement.Last, EditTags.ContactBrackets);
            edits.Insert(Uri.Whole.End, ">"u8, tag: EditTags.ContactBrackets);
        }
    }
}
