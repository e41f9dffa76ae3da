namespace Tandem.Proxy;

/// <summary>
/// A Contact's URI as <c>fix_nated_contact</c> or <c>set_contact_alias</c> left it. Unlike other edits, Kamailio shows
/// these two to the modules that read a Contact, though not to the script.
/// </summary>
internal static class RewrittenContact
{
    /// <param name="uri">Where the URI lies in the message.</param>
    public static void Set(Run run, Extent uri, ReadOnlySpan<byte> text) =>
        run.Edits.Replace(uri, text, EditTags.ContactUri);

    /// <summary>Whether any Contact was rewritten.</summary>
    public static bool Exists(Run run) => run.Edits.Contains(EditTags.ContactUri);

    /// <summary>The new URI, or else the received one. It is valid until the next edit.</summary>
    public static ReadOnlySpan<byte> UriOf(Run run, Extent uri)
    {
        foreach (Edit edit in run.Edits.WithTag(EditTags.ContactUri))
        {
            if (edit.Range == uri)
            {
                return edit.Text;
            }
        }

        return run.Message[uri];
    }
}
