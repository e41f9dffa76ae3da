using System.Buffers;

namespace Tandem.Modules.PvHeaders;

/// <summary>
/// Each gives a From or To value with one part replaced, or null if the new text would spill into another part.
/// </summary>
internal static class PartyEdits
{
    private static readonly SearchValues<byte> EndsUri = SearchValues.Create("<>\" \t\r\n"u8);

    public static Text? WithAddress(Run run, PartyValue old, Text text)
    {
        if (!text.Span.Contains((byte)'<'))
        {
            return Compose(run, old, old.Name.Text, WithScheme(run, text.Trim()));
        }

        // As in Kamailio, the list then has only these parameters, though the request keeps its own.
        var given = new PartyValue(text);
        return given.IsValid ? Compose(run, given, given.Name.Text, WithScheme(run, given.Uri.Text)) : null;
    }

    public static Text? WithUser(Run run, PartyValue old, Text user)
    {
        SipUri uri = old.ParsedUri;
        if (user.IsEmpty || user.Span.Contains((byte)'@') || !uri.Whole.IsPresent)
        {
            return null;
        }

        if (!uri.IsSip || !uri.User.IsEmpty)
        {
            return WithPartOfUri(run, old, run.Settings.Interpret(uri).Subscriber, user);
        }

        Text userinfo = run.Arena.NewText().Append(user).Append('@').Finish();
        return WithPartOfUri(run, old, Extent.Between(uri.SchemeName.End + 1, uri.Host.Start), userinfo);
    }

    public static Text? WithHost(Run run, PartyValue old, Text host) =>
        host.IsEmpty || host.Span.Contains((byte)'@') || old.ParsedUri.Host.IsEmpty
            ? null
            : WithPartOfUri(run, old, old.ParsedUri.Host, host);

    public static Text? WithName(Run run, PartyValue old, Text name)
    {
        name = name.Trim();
        if (name.Span.ContainsAny("<>\";"u8) && !QuotedString.IsQuoted(name.Span))
        {
            return null;
        }

        // Kamailio keeps the space after a name that is removed.
        Text lead = run.Arena.NewText().Append(name).Append(' ').Finish();
        return Join(run, lead, old.Uri.Text, old.Parameters);
    }

    // The early manual writes `User1 <440001@example.local>`.
    private static Text WithScheme(Run run, Text uri)
    {
        int at = uri.Span.IndexOf((byte)'@');
        bool lacksScheme = at > 0 && !uri.Span[..at].Contains((byte)':');
        return lacksScheme ? run.Arena.NewText().Append("sip:"u8).Append(uri).Finish() : uri;
    }

    private static Text? WithPartOfUri(Run run, PartyValue old, Extent part, Text text)
    {
        Text uri = old.Uri.Text;
        Text edited = run.Arena.NewText().Append(uri[..part.Start]).Append(text).Append(uri[part.End..]).Finish();
        return Compose(run, old, old.Name.Text, edited);
    }

    private static Text? Compose(Run run, PartyValue old, Text name, Text uri)
    {
        if (!SipUri.TryParse(uri.Span, out _) || uri.Span.ContainsAny(EndsUri))
        {
            return null;
        }

        Text lead = name.IsEmpty ? name : run.Arena.NewText().Append(name).Append(' ').Finish();
        return Join(run, lead, uri, old.Parameters);
    }

    private static Text Join(Run run, Text lead, Text uri, Text parameters) =>
        run.Arena.NewText().Append(lead).Append('<').Append(uri).Append('>').Append(parameters).Finish();
}
