using Tandem.Script.Variables;

namespace Tandem.Modules.SipUtils;

/// <summary>Turns a tel URI into a SIP URI (RFC 3261 19.1.6).</summary>
[Module("siputils")]
internal static class TelConversion
{
    private const int NotTel = 2;
    private const string PhoneContext = "phone-context=";

    /// <summary>
    /// Turns a tel URI into a SIP URI at that host, stores it and gives 1; or gives 2 for any other URI.
    /// </summary>
    [Function("tel2sip")]
    public static int Convert(Run run, Text uri, Text host, WritableVariable result) =>
        Convert(run, uri, host, result, parameters => parameters);

    /// <summary>As <c>tel2sip()</c>, but sorts the parameters and drops a <c>phone-context</c> domain.</summary>
    [Function("tel2sip2")]
    public static int ConvertCanonically(Run run, Text uri, Text host, WritableVariable result) =>
        Convert(run, uri, host, result, Canonical);

    private static int Convert(
        Run run, Text uri, Text host, WritableVariable result, Func<IEnumerable<string>, IEnumerable<string>> arrange)
    {
        if (!AsciiText.StartsWithIgnoreCase(uri.Span, "tel:"u8))
        {
            return NotTel;
        }

        string[] parts = uri["tel:".Length..].ToString().Split(';');
        TextBuilder sip = run.Arena.NewText().Append("sip:"u8);
        sip.Origin = uri.Origin;
        sip.Append(WithoutSeparators(parts[0]));
        foreach (string parameter in arrange(parts.Skip(1).Select(part => part.ToLowerInvariant())))
        {
            sip.Append(';').Append(parameter);
        }

        return result.Set(run, sip.Append('@').Append(host).Append(";user=phone"u8).Finish()) ? 1 : -1;
    }

    private static IEnumerable<string> Canonical(IEnumerable<string> parameters) => parameters
        .Where(parameter => !IsContext(parameter) || parameter[PhoneContext.Length..].StartsWith('+'))
        .Select(parameter => IsContext(parameter)
            ? PhoneContext + WithoutSeparators(parameter[PhoneContext.Length..])
            : parameter)
        .OrderBy(parameter => NameOf(parameter) is not ("isub" or "ext" or "postd"))
        .ThenBy(NameOf, StringComparer.Ordinal);

    private static bool IsContext(string parameter) => parameter.StartsWith(PhoneContext, StringComparison.Ordinal);

    private static string NameOf(string parameter) => parameter.Split('=')[0];

    private static string WithoutSeparators(string number) =>
        string.Concat(number.Where(next => next is not ('-' or '.' or '(' or ')')));
}
