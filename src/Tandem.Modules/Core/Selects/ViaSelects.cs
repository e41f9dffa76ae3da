using Tandem.Script.Operands;
using Tandem.Script.Variables;

namespace Tandem.Modules.Core;

/// <summary>The selects of Via.</summary>
[Module(ModuleAttribute.Core)]
[FromSender]
internal static class ViaSelects
{
    /// <summary>The top Via, or with a number the one at that place from 1; a negative number gives the last.</summary>
    [Select("via", "v")]
    public static Parsed<Operand> Via(SelectSite site)
    {
        bool isIndexed = site.Steps is [_, { Name: null }, ..];
        int place = isIndexed ? site.Steps[1].Number : 1;
        return Select.Of(site, run => Find(run, place), Part(site.Steps.AsSpan(isIndexed ? 2 : 1)));
    }

    private static Value Find(Run run, int place)
    {
        Extent last = default;
        int count = 0;
        foreach (HeaderValue via in run.Message.Values(HeaderKind.Via))
        {
            last = via.Value;
            if (++count == place)
            {
                break;
            }
        }

        return place < 0 || count == place ? run.ValueOf(last) : Value.Null;
    }

    private static SelectPart? Part(ReadOnlySpan<SelectStep> steps) => Select.Words(steps) switch
    {
        [] => Select.Whole,
        ["name"] => InVia(static via => via.Protocol),
        ["version"] => InVia(static via => via.Version),
        ["transport"] => InVia(static via => via.TransportText),
        ["host"] => InVia(static via => via.Host),
        ["port"] => InVia(static via => via.PortText),
        ["comment"] => Comment,
        [("branch" or "received" or "rport" or "i" or "alias") and var name] => Parameter(name),
        ["params", not "#" and var name] => Parameter(name),
        _ => null,
    };

    private static SelectPart? Parameter(string name) =>
        Select.Chain(InVia(static via => via.Parameters), Select.Parameter(name));

    private static SelectPart InVia(Func<Via, Extent> part) =>
        (_, text) => Sip.Via.TryParse(text.Span, out Via via) ? Select.Slice(text, part(via)) : Value.Null;

    // RFC 2543 let a Via end in a comment.
    private static Value Comment(Run run, Text via) =>
        via.Span is [.., (byte)')'] && via.Span.IndexOf((byte)'(') is >= 0 and int open
            ? via[(open + 1)..^1]
            : Select.Blank;
}
