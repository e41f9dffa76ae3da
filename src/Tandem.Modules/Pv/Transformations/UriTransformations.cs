namespace Tandem.Modules.Pv;

/// <summary>The parts of a URI, and shorter forms of it. A part that is missing is empty.</summary>
[Module("pv")]
internal static class UriTransformations
{
    /// <summary>The scheme.</summary>
    [Transformation("uri.scheme")]
    public static Value Scheme(Run run, Text text) => Part(run, text, static uri => uri.SchemeName);

    /// <summary>The user.</summary>
    [Transformation("uri.user")]
    public static Value User(Run run, Text text) => Part(run, text, static uri => uri.Subscriber);

    /// <summary>The password.</summary>
    [Transformation("uri.passwd")]
    public static Value Password(Run run, Text text) => Part(run, text, static uri => uri.Password);

    /// <summary>The host.</summary>
    [Transformation("uri.host", "uri.domain")]
    public static Value Host(Run run, Text text) => Part(run, text, static uri => uri.Host);

    /// <summary>The port as a number. A missing one counts as 0 and prints as nothing.</summary>
    [Transformation("uri.port")]
    [SafeInSql]
    public static Value Port(Run run, Text text)
    {
        if (!TryParse(run, text, out SipUri uri))
        {
            return Value.Failed;
        }

        return uri.PortText.IsEmpty ? Value.Blank : uri.Port;
    }

    /// <summary>All the parameters.</summary>
    [Transformation("uri.params")]
    public static Value Parameters(Run run, Text text) => Part(run, text, static uri => uri.Parameters);

    /// <summary>All the headers.</summary>
    [Transformation("uri.headers")]
    public static Value Headers(Run run, Text text) => Part(run, text, static uri => uri.Headers);

    /// <summary>The value of <c>transport</c>.</summary>
    [Transformation("uri.transport")]
    public static Value TransportOf(Run run, Text text) => Part(run, text, static uri => uri.TransportText);

    /// <summary>The value of <c>ttl</c>.</summary>
    [Transformation("uri.ttl")]
    public static Value Ttl(Run run, Text text) => Part(run, text, static uri => uri.Ttl);

    /// <summary>The value of <c>user</c>.</summary>
    [Transformation("uri.uparam")]
    public static Value UserParameter(Run run, Text text) => Part(run, text, static uri => uri.UserParameter);

    /// <summary>The value of <c>maddr</c>.</summary>
    [Transformation("uri.maddr")]
    public static Value Maddr(Run run, Text text) => Part(run, text, static uri => uri.Maddr);

    /// <summary>The value of <c>method</c>.</summary>
    [Transformation("uri.method")]
    public static Value Method(Run run, Text text) => Part(run, text, static uri => uri.Method);

    /// <summary>The value of <c>lr</c>.</summary>
    [Transformation("uri.lr")]
    public static Value LooseRouting(Run run, Text text) => Part(run, text, static uri => uri.Lr);

    /// <summary>The value of <c>r2</c>.</summary>
    [Transformation("uri.r2")]
    public static Value DoubleRouting(Run run, Text text) => Part(run, text, static uri => uri.R2);

    /// <summary>The value of a parameter.</summary>
    [Transformation("uri.param")]
    public static Value ParameterOf(Run run, Text text, Text name) => TryParse(run, text, out SipUri uri)
        ? text.Part(ParameterTransformations.FindLast(text, new ParameterList(text.Span, uri.Parameters), name).Value)
        : Value.Failed;

    /// <summary>The URI without a parameter.</summary>
    [Transformation("uri.rmparam")]
    public static Value Without(Run run, Text text, Text name)
    {
        if (!TryParse(run, text, out SipUri uri))
        {
            return Value.Failed;
        }

        if (uri.FindParameter(text.Span, name.Span) is not { IsPresent: true, Whole: var found })
        {
            return text;
        }

        int semicolon = text.Span[..found.Start].LastIndexOf((byte)';');
        return run.Arena.NewText().Append(text[..semicolon]).Append(text[found.End..]).Finish();
    }

    /// <summary>As <c>transport:host:port</c>, with 5060 for a missing port; empty if it names no transport.</summary>
    [Transformation("uri.tosocket")]
    public static Value ToSocket(Run run, Text text)
    {
        if (!TryParse(run, text, out SipUri uri))
        {
            return Value.Failed;
        }

        int port = uri.Port == 0 ? Transport.Udp.DefaultPort() : uri.Port;
        return uri.Transport == Transport.None
            ? Text.Empty
            : AddressForms.Socket(run.Arena, text.Part(uri.Host), port, uri.Transport);
    }

    /// <summary>Only the scheme, host, port and transport.</summary>
    [Transformation("uri.duri")]
    public static Value Destination(Run run, Text text) => Reduce(run, text, keepsUser: false, keepsRoute: true);

    /// <summary>Only the scheme, user and host.</summary>
    [Transformation("uri.saor")]
    public static Value AddressOfRecord(Run run, Text text) => Reduce(run, text, keepsUser: true, keepsRoute: false);

    /// <summary>Only the scheme, user, host, port and transport.</summary>
    [Transformation("uri.suri")]
    public static Value Simple(Run run, Text text) => Reduce(run, text, keepsUser: true, keepsRoute: true);

    /// <summary>As the value of an <c>alias</c> parameter: <c>host~port~transport's number</c>.</summary>
    [Transformation("urialias.encode")]
    public static Value ToAlias(Run run, Text text)
    {
        if (!TryParse(run, text, out SipUri uri))
        {
            return Value.Failed;
        }

        TextBuilder alias = run.Arena.NewText().Append(text.Part(uri.Host));
        return alias.Append('~').AppendNumber(PortOf(uri)).Append('~').AppendNumber((int)TransportOf(uri)).Finish();
    }

    /// <summary>The URI that the value of an <c>alias</c> parameter stands for.</summary>
    [Transformation("urialias.decode")]
    public static Value FromAlias(Run run, Text text)
    {
        int first = text.Span.IndexOf((byte)'~');
        if (first > 0
            && text.Span[(first + 1)..] is [.. var digits, (byte)'~', >= (byte)'1' and <= (byte)'6' and var id]
            && AsciiText.TryParseNumber(digits, out int port))
        {
            return AddressForms.Uri(run.Arena, text[..first], port, (Transport)(id - '0'), namesUdp: false);
        }

        run.Error($"`{text}` is not an alias, such as 192.0.2.1~5060~1");
        return Value.Failed;
    }

    private static Value Part(Run run, Text text, Func<SipUri, Extent> pick) =>
        TryParse(run, text, out SipUri uri) ? text.Part(pick(uri)) : Value.Failed;

    private static Transport TransportOf(in SipUri uri) =>
        uri.Transport == Transport.None ? Transport.Udp : uri.Transport;

    private static int PortOf(in SipUri uri) => uri.Port == 0 ? uri.Transport.DefaultPort() : uri.Port;

    private static Value Reduce(Run run, Text text, bool keepsUser, bool keepsRoute)
    {
        if (!TryParse(run, text, out SipUri uri))
        {
            return Value.Failed;
        }

        TextBuilder result = run.Arena.NewText().Append(text.Part(uri.SchemeName)).Append(':');
        if (keepsUser && !uri.User.IsEmpty)
        {
            result.Append(text.Part(uri.Subscriber)).Append(uri.Host.IsEmpty ? default : "@"u8);
        }

        result.Append(text.Part(keepsRoute ? uri.HostPort : uri.Host));
        if (keepsRoute && !uri.TransportText.IsEmpty)
        {
            result.Append(";transport="u8).Append(text.Part(uri.TransportText));
        }

        return result.Finish();
    }

    private static bool TryParse(Run run, Text text, out SipUri uri)
    {
        bool isValid = SipUri.TryParse(text.Span, out uri);
        if (!isValid && !text.IsEmpty)
        {
            run.Error($"`{text}` is not a valid URI");
        }

        uri = run.Settings.Interpret(uri);
        return isValid;
    }
}
