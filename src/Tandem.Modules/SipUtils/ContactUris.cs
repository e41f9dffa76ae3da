namespace Tandem.Modules.SipUtils;

/// <summary>Makes another URI of one. Empty leaves it as it is; null is a failure, which is logged.</summary>
internal delegate Text? UriRewrite(Text uri, in SipUri parts);

/// <summary>Rewrites the URIs of a message.</summary>
internal static class ContactUris
{
    /// <summary>Rewrites each Contact, or after a failure none.</summary>
    /// <param name="addsBrackets">Whether a bare URI gets brackets, so that new parameters stay its own.</param>
    public static bool RewriteAll(Run run, UriRewrite rewrite, bool addsBrackets)
    {
        EditMark mark = run.Edits.Mark();
        foreach (HeaderValue value in run.Message.Values(HeaderKind.Contact))
        {
            if (!Rewrite(run, value.Value, rewrite, addsBrackets))
            {
                run.Edits.Rollback(mark);
                return false;
            }
        }

        return true;
    }

    public static bool RewriteRequestUri(Run run, UriRewrite rewrite) =>
        Apply(run, run.Target.Uri, rewrite) is { } uri && (uri.IsEmpty || run.SetUri(uri));

    private static bool Rewrite(Run run, Extent value, UriRewrite rewrite, bool addsBrackets)
    {
        if (!Contact.TryParse(run.Message.Bytes, value, out Contact contact))
        {
            run.Error($"the Contact `{run.TextOf(value)}` is malformed");
            return false;
        }

        if ((contact.IsStar ? Text.Empty : Apply(run, run.TextOf(contact.Uri), rewrite)) is not { } uri)
        {
            return false;
        }

        if (!uri.IsEmpty)
        {
            Text bracketed = run.Arena.NewText().Append('<').Append(uri).Append('>').Finish();
            run.Edits.Replace(contact.Uri, (addsBrackets && !contact.Address.HasBrackets ? bracketed : uri).Span);
        }

        return true;
    }

    // What is decoded comes from outside, so it must prove to be one URI and nothing more.
    private static Text? Apply(Run run, Text uri, UriRewrite rewrite)
    {
        if (!SipUri.TryParse(uri.Span, out SipUri parts))
        {
            run.Error($"`{uri}` is not a URI");
            return null;
        }

        Text? result = rewrite(uri, parts);
        if (result is { IsEmpty: false } made && !IsOneUri(made.Span))
        {
            run.Error($"`{uri}` would become something that is not a URI");
            return null;
        }

        return result;
    }

    private static bool IsOneUri(ReadOnlySpan<byte> text) =>
        SipUri.TryParse(text, out _) && !text.ContainsAny("<> \t"u8);
}
