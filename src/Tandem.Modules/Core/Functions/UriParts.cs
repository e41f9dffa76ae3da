namespace Tandem.Modules.Core;

/// <summary>The Request-URI in pieces, without their separators. Each keeps its origin.</summary>
internal readonly record struct UriParts(
    Text Scheme, Text User, Text Password, Text Host, Text Port, Text Parameters, Text Headers)
{
    /// <summary>Logs a failure.</summary>
    public static bool TryRead(Run run, out UriParts parts)
    {
        Text text = run.Target.Uri;
        if (!run.TryParseUri(out SipUri uri))
        {
            run.LastError = ForwardError.BadUri;
            run.Error($"`{text}` is not a valid Request-URI");
            parts = default;
            return false;
        }

        Text Part(Extent extent) => text.Slice(extent.Start, extent.Length);
        parts = new UriParts(
            Part(uri.SchemeName),
            Part(uri.User),
            Part(uri.Password),
            Part(uri.Host),
            Part(uri.PortText),
            Part(uri.Parameters),
            Part(uri.Headers));
        return true;
    }

    public UriParts Without(ReadOnlySpan<byte> parameter, Arena arena)
    {
        TextBuilder kept = arena.NewText();
        foreach (Parameter each in new ParameterList(Parameters.Span))
        {
            if (!AsciiText.EqualsIgnoreCase(each.Name.Of(Parameters.Span), parameter))
            {
                kept.Append(kept.Length > 0 ? ";"u8 : default);
                kept.Append(Parameters.Slice(each.Whole.Start, each.Whole.Length));
            }
        }

        return this with { Parameters = kept.Finish() };
    }

    /// <summary>Makes these parts the Request-URI.</summary>
    public bool WriteTo(Run run)
    {
        TextBuilder uri = run.Arena.NewText();
        bool isTel = AsciiText.StartsWithIgnoreCase(Scheme.Span, "tel"u8);

        // A number that is given a host becomes a SIP URI (RFC 3261 19.1.6).
        if (isTel && !Host.IsEmpty)
        {
            uri.Append("sip"u8).Append(Scheme[3..]).Append(':').Append(User);
            AppendIfAny(uri, ';', Parameters);
            uri.Append('@').Append(Host);
            AppendIfAny(uri, ':', Port);
            return run.SetUri(uri.Append(";user=phone"u8).Finish());
        }

        uri.Append(Scheme).Append(':').Append(User);
        if (!User.IsEmpty && !Host.IsEmpty)
        {
            AppendIfAny(uri, ':', Password);
            uri.Append('@');
        }

        uri.Append(Host);
        AppendIfAny(uri, ':', Port);
        AppendIfAny(uri, ';', Parameters);
        AppendIfAny(uri, '?', Headers);
        return run.SetUri(uri.Finish());
    }

    private static void AppendIfAny(TextBuilder uri, char separator, Text part)
    {
        if (!part.IsEmpty)
        {
            uri.Append(separator).Append(part);
        }
    }
}
