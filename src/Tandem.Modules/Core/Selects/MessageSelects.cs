using Tandem.Script.Operands;
using Tandem.Script.Variables;

namespace Tandem.Modules.Core;

/// <summary>The selects of the message as a whole, and of any header by its name.</summary>
[Module(ModuleAttribute.Core)]
[FromSender]
internal static class MessageSelects
{
    /// <summary>The method of a request; null in a reply.</summary>
    [Select("method")]
    public static Parsed<Operand> Method(SelectSite site) =>
        Select.Of(site, site.Steps.Length == 1 ? Reader(["request", "method"]) : null, Select.Whole);

    /// <summary>The code or the reason phrase of a reply; null in a request.</summary>
    [Select("status", "code", "reason")]
    public static Parsed<Operand> Status(SelectSite site) =>
        Select.Of(site, Reader(["response", .. Select.Words(site.Steps)]), Select.Whole);

    /// <summary>The protocol and its version, from the first line.</summary>
    [Select("version")]
    public static Parsed<Operand> Version(SelectSite site) =>
        Select.Of(site, site.Steps.Length == 1 ? static run => run.TextOf(run.Message.Version) : null, Select.Whole);

    /// <summary>The message as it was received, one of its parts, or a header: <c>@msg.header["Subject"]</c>.</summary>
    [Select("msg", "message")]
    public static Parsed<Operand> Whole(SelectSite site)
    {
        string[] words = Select.Words(site.Steps.AsSpan(1));
        if (words is ["header" or "h", not "#", ..])
        {
            return Header(site);
        }

        if (words is ["request" or "req", "uri", ..])
        {
            return Select.Of(
                site, static run => run.ValueOf(run.Message.RequestUri), AddressParts.OfUri(site.Steps.AsSpan(3)));
        }

        return Select.Of(site, Reader(words), Select.Whole);
    }

    private static Func<Run, Value>? Reader(string[] words) => words switch
    {
        [] => static run => run.TextOf(Extent.All(run.Message.Bytes)),
        ["id"] => static run => run.Id,
        ["len"] => static run => run.Message.Length,
        ["flags"] => static run => run.Flags,
        ["first_line"] => static run => run.TextOf(run.Message.FirstLine),
        ["header" or "h"] => static run => run.TextOf(Extent.Between(run.Message.HeadersStart, run.Message.HeadersEnd)),
        ["body" or "content"] => static run => run.Message.Body.IsEmpty ? Select.Blank : run.TextOf(run.Message.Body),
        ["body" or "content", "sdp"] => SessionDescription,
        ["request" or "req"] => static run => run.Message.IsRequest ? run.TextOf(run.Message.FirstLine) : Value.Null,
        ["request" or "req", "method"] => static run => run.ValueOf(run.Message.MethodName),
        ["request" or "req", "version"] =>
            static run => run.Message.IsRequest ? run.TextOf(run.Message.Version) : Value.Null,
        ["response" or "res"] => static run => run.Message.IsRequest ? Value.Null : run.TextOf(run.Message.FirstLine),
        ["response" or "res", "version"] =>
            static run => run.Message.IsRequest ? Value.Null : run.TextOf(run.Message.Version),
        ["response" or "res", "status" or "code"] => static run => run.ValueOf(run.Message.StatusText),
        ["response" or "res", "reason"] => static run => run.ValueOf(run.Message.Reason),
        _ => null,
    };

    private static Value SessionDescription(Run run) =>
        Sdp.TryFind(run.Message, out Extent sdp) ? run.TextOf(sdp) : Value.Null;

    // A name in a select cannot hold a dash, so an underscore stands for one.
    private static Parsed<Operand> Header(SelectSite site)
    {
        var name = new HeaderMatcher(site.Steps[2].Name!.Replace('_', '-'));
        bool isIndexed = site.Steps is [_, _, _, { Name: null }, ..];
        int place = isIndexed ? site.Steps[3].Number : 1;
        ReadOnlySpan<SelectStep> rest = site.Steps.AsSpan(isIndexed ? 4 : 3);
        SelectPart? part = Select.Words(rest) switch
        {
            [] => Select.Whole,
            ["nameaddr", ..] => AddressParts.OfNameAddress(rest[1..]),
            ["params", not "#" and var parameter] => Select.Parameter(parameter),
            _ => null,
        };
        return Select.Of(site, run => FindHeader(run, name, place), part);
    }

    // Places count from 1, or from -1 at the end.
    private static Value FindHeader(Run run, HeaderMatcher name, int place)
    {
        ReadOnlySpan<Header> headers = run.Message.Headers;
        int left = Math.Abs(place);
        for (int step = 0; step < headers.Length; step++)
        {
            Header header = place > 0 ? headers[step] : headers[^(step + 1)];
            if (name.Matches(run.Message.Bytes, header) && --left == 0)
            {
                return run.TextOf(header.Value);
            }
        }

        return Value.Null;
    }
}
