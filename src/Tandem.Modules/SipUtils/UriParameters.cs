using Tandem.Script.Variables;

namespace Tandem.Modules.SipUtils;

/// <summary>Reads and edits the parameters of the Request-URI.</summary>
[Module("siputils")]
internal static class UriParameters
{
    /// <summary>
    /// True if the Request-URI has the parameter with that value, or without one if none is given. Case counts.
    /// </summary>
    [Function("uri_param", Routes.Request | Routes.Branch | Routes.Failure)]
    public static bool Has(Run run, Text name, Text value = default)
    {
        ReadOnlySpan<byte> text = run.Target.Uri.Span;
        Parameter found = Find(run, name);
        return found.IsPresent
            && found.Name.Of(text).SequenceEqual(name.Span)
            && found.Value.Of(text).SequenceEqual(value.Span);
    }

    /// <summary>True if the Request-URI has the parameter, with a value or without.</summary>
    [Function("uri_param_any", Routes.Request | Routes.Branch | Routes.Failure)]
    public static bool HasAny(Run run, Text name) => Find(run, name).IsPresent;

    /// <summary>Puts the value of a parameter of the Request-URI in a variable. False if it is not there.</summary>
    [Function("get_uri_param", Routes.Request | Routes.Branch | Routes.Failure)]
    public static bool Get(Run run, Text name, WritableVariable result) =>
        Find(run, name) is { IsPresent: true, Value: var value }
        && result.Set(run, run.Target.Uri.Slice(value.Start, value.Length));

    /// <summary>Adds <c>name=value</c> after the Request-URI's other parameters.</summary>
    [Function("add_uri_param", Routes.Request | Routes.Branch | Routes.Failure)]
    public static bool Add(Run run, Text parameter)
    {
        if (!TryParse(run, out SipUri parts))
        {
            return false;
        }

        Text uri = run.Target.Uri;
        int end = parts.Headers.IsPresent ? parts.Headers.Start - 1 : uri.Length;
        Text edited = run.Arena.NewText().Append(uri[..end]).Append(';').Append(parameter).Append(uri[end..]).Finish();
        return parameter.IsEmpty || run.SetUri(edited);
    }

    /// <summary>Removes a parameter from the Request-URI, if it is there.</summary>
    [Function("uri_param_rm", Routes.Request | Routes.Branch | Routes.Failure)]
    public static bool Remove(Run run, Text name) =>
        TryParse(run, out SipUri parts)
        && (!HasAny(run, name) || run.SetUri(Without(run, run.Target.Uri, parts, name)));

    /// <summary>The URI less every parameter of that name.</summary>
    internal static Text Without(Run run, Text uri, in SipUri parts, Text name)
    {
        TextBuilder kept = run.Arena.NewText();
        int copied = 0;
        foreach (Parameter parameter in new ParameterList(uri.Span, parts.Parameters))
        {
            if (AsciiText.EqualsIgnoreCase(parameter.Name.Of(uri.Span), name.Span))
            {
                kept.Append(uri[copied..uri.Span[..parameter.Name.Start].LastIndexOf((byte)';')]);
                copied = parameter.Whole.End;
            }
        }

        return kept.Append(uri[copied..]).Finish();
    }

    private static Parameter Find(Run run, Text name) =>
        TryParse(run, out SipUri uri) ? uri.FindParameter(run.Target.Uri.Span, name.Span) : default;

    private static bool TryParse(Run run, out SipUri uri)
    {
        bool isValid = run.TryParseUri(out uri);
        if (!isValid)
        {
            run.Error("the Request-URI is malformed");
        }

        return isValid;
    }
}
