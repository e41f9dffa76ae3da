namespace Tandem.Proxy;

/// <summary>The user and the host of a URI, by which the tables of subscribers know someone.</summary>
internal readonly record struct UserAddress(Text User, Text Host)
{
    /// <summary>Null if it is no URI.</summary>
    public static UserAddress? Of(Run run, Text uri)
    {
        if (!SipUri.TryParse(uri.Span, out SipUri parts))
        {
            return null;
        }

        Extent user = run.Settings.Interpret(parts).Subscriber;
        return new UserAddress(uri.Slice(user.Start, user.Length), uri.Slice(parts.Host.Start, parts.Host.Length));
    }

    public static UserAddress? OfFrom(Run run) =>
        run.Message.TryGetFrom(out NameAddress from) ? Of(run, run.TextOf(from.Uri)) : null;

    public static UserAddress? OfTo(Run run) =>
        run.Message.TryGetTo(out NameAddress to) ? Of(run, run.TextOf(to.Uri)) : null;

    /// <summary>The Request-URI as it now is.</summary>
    public static UserAddress? OfTarget(Run run) => Of(run, run.Target.Uri);

    /// <summary>The host, less a prefix such as <c>sip.</c> in any letter case.</summary>
    public Text HostWithout(Text prefix) =>
        Host.Length > prefix.Length && AsciiText.StartsWithIgnoreCase(Host.Span, prefix.Span)
            ? Host[prefix.Length..]
            : Host;

    public Text ToUri(Arena arena)
    {
        TextBuilder uri = arena.NewText().Append("sip:"u8).Append(User);
        return (User.IsEmpty ? uri : uri.Append('@')).Append(Host).Finish();
    }
}
