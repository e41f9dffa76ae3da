using Tandem.Script.Variables;

namespace Tandem.Modules.Core;

/// <summary>The steps that may follow any select that gives a URI or an address. Null for unknown steps.</summary>
internal static class AddressParts
{
    private delegate Value UriReader(Run run, Text text, SipUri uri);

    public static SelectPart? OfUri(ReadOnlySpan<SelectStep> steps) => Select.Words(steps) switch
    {
        [] => Select.Whole,
        ["type"] => InUri(static (run, _, uri) => run.Arena.Copy(uri.Scheme.ToString().ToLowerInvariant())),
        ["user"] => InUri(static (run, text, uri) => Select.Field(text, run.Settings.Interpret(uri).Subscriber)),
        ["pwd"] => InUri(static (_, text, uri) => Select.Field(text, uri.Password)),
        ["host"] => InUri(static (_, text, uri) => Select.Slice(text, uri.Host).Text),
        ["port"] => InUri(static (_, text, uri) => Select.Field(text, uri.PortText)),
        ["hostport"] => InUri(HostAndPort),
        ["params"] => InUri(static (_, text, uri) => Select.Field(text, uri.Parameters)),
        ["params", not "#" and var name] => Select.Chain(OfUri(steps[..1])!, Select.Parameter(name)),
        _ => null,
    };

    public static SelectPart? OfNameAddress(ReadOnlySpan<SelectStep> steps) => Select.Words(steps) switch
    {
        [] => Select.Whole,
        ["name"] => InAddress(static (text, address) => Select.Field(text, address.Display)),
        ["tag"] => InAddress(static (text, address) => Select.Field(text, address.Tag)),
        ["uri", ..] => Select.Chain(
            InAddress(static (text, address) => Select.Slice(text, address.Uri)), OfUri(steps[1..])),
        ["params"] => InAddress(static (text, address) => Select.Slice(text, address.Parameters)),
        ["params", not "#" and var name] => Select.Chain(OfNameAddress(steps[..1])!, Select.Parameter(name)),
        _ => null,
    };

    private static SelectPart InUri(UriReader read) =>
        (run, text) => SipUri.TryParse(text.Span, out SipUri uri) ? read(run, text, uri) : Value.Null;

    // Of a list, only the first address counts.
    private static SelectPart InAddress(Func<Text, NameAddress, Value> read) => (_, text) =>
    {
        var list = new ValueList(text.Span);
        return list.MoveNext() && NameAddress.TryParse(text.Span, list.Current, out NameAddress address)
            ? read(text, address)
            : Value.Null;
    };

    private static Value HostAndPort(Run run, Text text, SipUri uri)
    {
        Value written = Select.Slice(text, uri.HostPort);
        return written.IsNull || uri.PortText.IsPresent
            ? written
            : run.Arena.NewText().Append(written.Text).Append(uri.IsSecure ? ":5061"u8 : ":5060"u8).Finish();
    }
}
