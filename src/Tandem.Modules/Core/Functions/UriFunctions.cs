namespace Tandem.Modules.Core;

/// <summary>Changes to the Request-URI. As in Kamailio, a <c>$</c> in their strings starts no variable.</summary>
[Module(ModuleAttribute.Core)]
internal static class UriFunctions
{
    /// <summary>Replaces the whole Request-URI.</summary>
    [Function("rewriteuri")]
    [Function("seturi")]
    public static bool SetUri(Run run, [Literal] Text uri) => run.SetUri(uri);

    /// <summary>Goes back to the Request-URI that was received.</summary>
    [Function("revert_uri")]
    public static void Revert(Run run)
    {
        Text received = run.TextOf(run.Message.RequestUri);
        if (run.Target.Uri != received)
        {
            run.SetUri(received);
        }
    }

    /// <summary>Replaces the user of the Request-URI; an empty one removes it.</summary>
    [Function("rewriteuser")]
    [Function("setuser")]
    [Function("setu")]
    public static bool SetUser(Run run, [Literal] Text user)
    {
        // A telephone number keeps its own parameters, such as `npdi` (RFC 4694).
        if (!user.IsEmpty && run.TryParseUri(out SipUri uri) && run.Settings.Interpret(uri).Subscriber != uri.User)
        {
            user = run.Arena.NewText().Append(user).Append(run.Target.Uri[uri.Subscriber.End..uri.User.End]).Finish();
        }

        return UriParts.TryRead(run, out UriParts parts) && (parts with { User = user }).WriteTo(run);
    }

    /// <summary>Replaces the user and the password of the Request-URI, given as <c>user:password</c>.</summary>
    [Function("rewriteuserpass")]
    [Function("setuserpass")]
    [Function("setup")]
    public static bool SetUserAndPassword(Run run, [Literal] Text userinfo) =>
        UriParts.TryRead(run, out UriParts parts) && (parts with { User = userinfo, Password = default }).WriteTo(run);

    /// <summary>Replaces the host of the Request-URI.</summary>
    [Function("rewritehost")]
    [Function("sethost")]
    [Function("seth")]
    public static bool SetHost(Run run, [Literal] Text host) =>
        UriParts.TryRead(run, out UriParts parts) && (parts with { Host = host }).WriteTo(run);

    /// <summary>Replaces the port of the Request-URI; an empty one removes it.</summary>
    [Function("rewriteport")]
    [Function("setport")]
    [Function("setp")]
    public static bool SetPort(Run run, [Literal] Text port) =>
        UriParts.TryRead(run, out UriParts parts) && (parts with { Port = port }).WriteTo(run);

    /// <summary>Replaces the host and the port of the Request-URI.</summary>
    [Function("rewritehostport")]
    [Function("sethostport")]
    [Function("sethp")]
    public static bool SetHostAndPort(Run run, [Literal] Text hostport) =>
        UriParts.TryRead(run, out UriParts parts) && (parts with { Host = hostport, Port = default }).WriteTo(run);

    /// <summary>Replaces the host, the port and the <c>transport</c> parameter of the Request-URI.</summary>
    [Function("rewritehostporttrans")]
    [Function("sethostporttrans")]
    [Function("sethpt")]
    public static bool SetHostPortAndTransport(Run run, [Literal] Text address) =>
        UriParts.TryRead(run, out UriParts parts)
        && (parts.Without("transport"u8, run.Arena) with { Host = address, Port = default }).WriteTo(run);

    /// <summary>Puts text before the user of the Request-URI.</summary>
    [Function("prefix")]
    public static bool Prefix(Run run, [Literal] Text text) =>
        UriParts.TryRead(run, out UriParts parts)
        && (parts with { User = run.Arena.NewText().Append(text).Append(parts.User).Finish() }).WriteTo(run);

    /// <summary>Removes the first characters of the Request-URI's user.</summary>
    [Function("strip")]
    public static bool Strip(Run run, int count) =>
        UriParts.TryRead(run, out UriParts parts)
        && (parts with { User = parts.User[Math.Clamp(count, 0, parts.User.Length)..] }).WriteTo(run);

    /// <summary>Removes the last characters of the Request-URI's user.</summary>
    [Function("strip_tail")]
    public static bool StripTail(Run run, int count) =>
        UriParts.TryRead(run, out UriParts parts)
        && (parts with { User = parts.User[..^Math.Clamp(count, 0, parts.User.Length)] }).WriteTo(run);

    /// <summary>Adds <c>user=phone</c> to the Request-URI, unless it has it.</summary>
    [Function("userphone")]
    public static bool MarkAsPhone(Run run)
    {
        if (!UriParts.TryRead(run, out UriParts parts))
        {
            return false;
        }

        ReadOnlySpan<byte> written = parts.Parameters.Span;
        if (AsciiText.EqualsIgnoreCase(new ParameterList(written).Find("user"u8).Value.Of(written), "phone"u8))
        {
            return true;
        }

        Text others = parts.Without("user"u8, run.Arena).Parameters;
        TextBuilder parameters = run.Arena.NewText().Append(others).Append(others.IsEmpty ? default : ";"u8);
        return (parts with { Parameters = parameters.Append("user=phone"u8).Finish() }).WriteTo(run);
    }
}
