using Tandem.Script.Variables;

namespace Tandem.Modules.SipUtils;

/// <summary>Tests, compares and edits URIs that the script holds.</summary>
[Module("siputils", About = "Tests and rewrites URIs, numbers and Contacts, and answers OPTIONS.")]
internal static class UriFunctions
{
    private const int NotAUri = -2;

    /// <summary>True for a sip, sips, tel or urn URI.</summary>
    [Function("is_uri")]
    public static bool IsUri(Text text) => SipUri.TryParse(text.Span, out _);

    /// <summary>1 for a public GRUU, 2 for a temporary one. Without an argument it looks at the Request-URI.</summary>
    [Function("is_gruu")]
    public static int IsGruu(Run run, Text? uri = null)
    {
        if (!SipUri.TryParse((uri ?? run.Target.Uri).Span, out SipUri parts) || !parts.Gr.IsPresent)
        {
            return -1;
        }

        return parts.Gr.IsEmpty ? 2 : 1;
    }

    /// <summary>True if scheme, user, password, host and port agree, and each parameter that both have.</summary>
    [Function("cmp_uri")]
    public static int CompareUris(Text first, Text second)
    {
        if (!SipUri.TryParse(first.Span, out SipUri one) || !SipUri.TryParse(second.Span, out SipUri other))
        {
            return NotAUri;
        }

        bool isSame = one.Scheme == other.Scheme
            && one.Port == other.Port
            && IsSameAor(first.Span, one, second.Span, other)
            && one.Password.Of(first.Span).SequenceEqual(other.Password.Of(second.Span))
            && ParametersAgree(first.Span, one, second.Span, other);
        return isSame ? 1 : -1;
    }

    /// <summary>True if two URIs agree in user and host.</summary>
    [Function("cmp_aor")]
    public static int CompareAors(Text first, Text second)
    {
        if (!SipUri.TryParse(first.Span, out SipUri one) || !SipUri.TryParse(second.Span, out SipUri other))
        {
            return NotAUri;
        }

        return IsSameAor(first.Span, one, second.Span, other) ? 1 : -1;
    }

    /// <summary>True if both name the same header, long or compact and in any case.</summary>
    [Function("cmp_hdr_name")]
    public static bool CompareHeaderNames(Text first, Text second)
    {
        HeaderKind kind = HeaderName.Classify(first.Span);
        return kind == HeaderKind.Other
            ? AsciiText.EqualsIgnoreCase(HeaderName.Bare(first.Span), HeaderName.Bare(second.Span))
            : kind == HeaderName.Classify(second.Span);
    }

    /// <summary>Gives the URI in a variable another user. An empty one removes the user and the password.</summary>
    [Function("set_uri_user")]
    public static bool SetUser(Run run, WritableVariable uri, Text user)
    {
        if (!TryRead(run, uri, out Text text, out SipUri parts))
        {
            return false;
        }

        int start = parts.SchemeName.End + 1;
        TextBuilder edited = run.Arena.NewText().Append(text[..start]).Append(user);
        if (!user.IsEmpty && parts.User.IsEmpty)
        {
            edited.Append('@');
        }

        int kept = user.IsEmpty || parts.User.IsEmpty ? parts.Host.Start : parts.User.End;
        return uri.Set(run, edited.Append(text[kept..]).Finish());
    }

    /// <summary>Gives the URI in a variable another host.</summary>
    [Function("set_uri_host")]
    public static bool SetHost(Run run, WritableVariable uri, Text host)
    {
        if (host.IsEmpty)
        {
            run.Error("the host is empty");
            return false;
        }

        if (!TryRead(run, uri, out Text text, out SipUri parts))
        {
            return false;
        }

        TextBuilder edited = run.Arena.NewText().Append(text[..parts.Host.Start]).Append(host);
        return uri.Set(run, edited.Append(text[parts.Host.End..]).Finish());
    }

    private static bool TryRead(Run run, WritableVariable uri, out Text text, out SipUri parts)
    {
        text = uri.Variable.Evaluate(run).Text;
        bool isSip = SipUri.TryParse(text.Span, out parts) && parts.IsSip;
        if (!isSip)
        {
            run.Error($"`{text}` is not a SIP URI");
        }

        return isSip;
    }

    private static bool IsSameAor(
        ReadOnlySpan<byte> first, in SipUri one, ReadOnlySpan<byte> second, in SipUri other) =>
        one.User.Of(first).SequenceEqual(other.User.Of(second))
        && AsciiText.EqualsIgnoreCase(one.Host.Of(first), other.Host.Of(second));

    private static bool ParametersAgree(
        ReadOnlySpan<byte> first, in SipUri one, ReadOnlySpan<byte> second, in SipUri other)
    {
        foreach (Parameter parameter in new ParameterList(first, one.Parameters))
        {
            if (other.FindParameter(second, parameter.Name.Of(first)) is { IsPresent: true } twin
                && !AsciiText.EqualsIgnoreCase(parameter.Value.Of(first), twin.Value.Of(second)))
            {
                return false;
            }
        }

        return true;
    }
}
