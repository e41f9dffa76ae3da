using Tandem.Modules.Core;
using Tandem.Modules.Pv;
using Tandem.Script.Binding;

namespace Tandem.Modules.Avp;

/// <summary>Sends a request where an attribute says.</summary>
[Module("avp")]
internal static class TargetFunctions
{
    /// <summary>
    /// Writes an attribute to the Request-URI, or to its <c>user</c>, <c>userpass</c>, <c>host</c>, <c>hostport</c> or
    /// <c>port</c>. The parts <c>prefix</c>, <c>strip</c> and <c>strip_tail</c> act as the functions of those names.
    /// </summary>
    [Function("attr2uri")]
    public static bool WriteUri(Run run, [Literal] AttributeReference attribute, UriPart? part = null) =>
        attribute.Select(run).Newest is { } entry
        && (part?.Write ?? UriFunctions.SetUri)(run, entry.Value.ToText(run.Arena));

    /// <summary>Makes an attribute the next hop: a URI, an address in angle brackets, or a host and port.</summary>
    [Function("attr_destination")]
    public static bool SetDestination(Run run, [Literal] AttributeReference attribute) =>
        attribute.Select(run).Newest is { Value.IsText: true } entry && SetNextHop(run, entry.Value.Text);

    internal static bool SetNextHop(Run run, Text address)
    {
        if (address.Span.ContainsAny("\r\n"u8))
        {
            run.Error("a next hop cannot have a line end");
            return false;
        }

        return DestinationVariables.SetUri(run, UriOf(run, address.Trim()));
    }

    /// <summary>What is no address stays as it is, as in an assignment to <c>$du</c>.</summary>
    private static Text UriOf(Run run, Text address)
    {
        Text first = address[..ValueList.FindSeparator(address.Span, 0, (byte)',')];
        if (NameAddress.TryParse(first.Span, out NameAddress parsed) && parsed.HasBrackets)
        {
            return first.Part(parsed.Uri);
        }

        if (SipUri.TryParse(address.Span, out _))
        {
            return address;
        }

        // The manual's example is a bare host and port.
        Text completed = run.Arena.NewText().Append("sip:"u8).Append(address).Finish();
        return SipUri.TryParse(completed.Span, out _) ? completed : address;
    }
}

/// <summary>A part of the Request-URI, by one of its names.</summary>
internal sealed record UriPart(Func<Run, Text, bool> Write) : IArgument<UriPart>
{
    public static Parsed<UriPart> Parse(Text text, Scope scope) => text.Trim().ToString().ToLowerInvariant() switch
    {
        "uri" => new UriPart(UriFunctions.SetUri),
        "user" or "username" => new UriPart(UriFunctions.SetUser),
        "userpass" or "usernamepassword" => new UriPart(UriFunctions.SetUserAndPassword),
        "host" or "domain" => new UriPart(UriFunctions.SetHost),
        "hostport" or "domainport" => new UriPart(UriFunctions.SetHostAndPort),
        "port" => new UriPart(UriFunctions.SetPort),
        "prefix" => new UriPart(UriFunctions.Prefix),
        "strip" => Counting(UriFunctions.Strip),
        "strip_tail" => Counting(UriFunctions.StripTail),
        _ => new Refusal(
            $"`{text}` is not a part of a URI",
            "use uri, user, userpass, host, hostport, port, prefix, strip or strip_tail"),
    };

    private static UriPart Counting(Func<Run, int, bool> strip) => new((run, text) =>
    {
        if (!AsciiText.TryParseNumber(text.Span, out int count))
        {
            run.Error($"`{text}` is not a number of characters");
            return false;
        }

        return strip(run, count);
    });
}
