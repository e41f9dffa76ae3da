using Tandem.Modules.Core;
using Tandem.Script.Operands;
using Tandem.Script.Runtime;
using Tandem.Script.Variables;

namespace Tandem.Modules.TextOpsX;

/// <summary>Reads single values of any header. In each name, an underscore may stand for a dash.</summary>
[Module("textopsx")]
internal static class HeaderValueSelects
{
    /// <summary>
    /// <c>@hf_value.NAME[INDEX]</c> is one value, counted from 1 or from -1; with <c>*</c> or no index, it is all of
    /// them. Then may follow <c>.uri</c> or <c>.nameaddr</c> with their parts, <c>.name</c>, or a parameter as
    /// <c>.PARAMETER</c> or <c>.p.PARAMETER</c>. All of these but a bare <c>.uri</c> read the first value by default.
    /// </summary>
    [Select("hf_value")]
    [FromSender]
    public static Parsed<Operand> OfList(SelectSite site)
    {
        if (!TryReadPath(site, out ValuePath path, out SelectStep[] steps))
        {
            return LacksName(site);
        }

        path = path with { IsAll = path.IsAll || (path.Index is null && Select.Words(steps) is [] or ["uri"]) };
        SelectPart? part = Select.Words(steps) switch
        {
            ["name"] => DisplayName,
            ["uri", "name"] => AddressParts.OfNameAddress([steps[0], new SelectStep("user", 0)]),
            ["uri", ..] => AddressParts.OfNameAddress(steps),
            ["nameaddr", ..] => AddressParts.OfNameAddress(steps.AsSpan(1)),
            _ => WholeOrParameter(steps, ValueStyle.List),
        };
        return part is null ? site.Unknown : new ValueSelect(path, ValueStyle.List, part);
    }

    /// <summary>
    /// <c>@hf_value2.NAME[INDEX]</c> is all of one header such as Authorization, by default the first. A
    /// <c>.PARAMETER</c> after it is one of those that commas separate, without its quotes.
    /// </summary>
    [Select("hf_value2")]
    [FromSender]
    public static Parsed<Operand> OfCredentials(SelectSite site)
    {
        if (!TryReadPath(site, out ValuePath path, out SelectStep[] steps))
        {
            return LacksName(site);
        }

        return WholeOrParameter(steps, ValueStyle.Credentials) is { } part
            ? new ValueSelect(path, ValueStyle.Credentials, part)
            : site.Unknown;
    }

    /// <summary><c>@hf_value_exists.NAME.VALUE</c> is "1" if a header of that name has the value, else "0".</summary>
    [Select("hf_value_exists")]
    public static Parsed<Operand> Exists(SelectSite site)
    {
        if (site.Steps is not [_, { Name: { } name }, { Name: { } value }])
        {
            return site.Unknown with { Help = "name a header and a value: `@hf_value_exists.supported.path`" };
        }

        ValuePath path = ValuePath.Of(Text.From(name));
        Text wanted = Text.From(value);
        return Select.Of(site, run => Has(run, path, wanted) ? 1 : 0, Select.Whole);
    }

    private static Refusal LacksName(SelectSite site) =>
        site.Unknown with { Help = $"name a header: `@{site.Steps[0].Name}.contact[1]`" };

    private static bool TryReadPath(SelectSite site, out ValuePath path, out SelectStep[] rest)
    {
        if (site.Steps is not [_, { Name: { } name }, .. var steps])
        {
            (path, rest) = (default, []);
            return false;
        }

        path = ValuePath.Of(Text.From(name));
        (path, rest) = steps switch
        {
            [{ Name: null } index, ..] => (path with { Index = index.Number }, steps[1..]),
            [{ Name: "*" }, ..] => (path with { IsAll = true }, steps[1..]),
            _ => (path, steps),
        };
        return true;
    }

    private static SelectPart? WholeOrParameter(SelectStep[] steps, ValueStyle style) => Select.Words(steps) switch
    {
        [] => Select.Whole,
        [not "#" and var name] => Parameter(Text.From(name), style),
        ["p" or "param" or "params", not "#" and var name] => Parameter(Text.From(name), style),
        _ => null,
    };

    private static SelectPart Parameter(Text name, ValueStyle style) => (_, value) =>
    {
        ReadOnlySpan<byte> text = value.Span;
        ParameterList parameters = style == ValueStyle.List
            ? new(text, Extent.Between(ValueList.FindSeparator(text, 0, (byte)';'), text.Length))
            : new(text, Credentials.ParametersOf(text, Extent.All(text)), (byte)',');
        foreach (Parameter parameter in parameters)
        {
            if (HeaderLists.IsSpelled(parameter.Name.Of(text), name.Span))
            {
                return Select.Slice(value, parameter.ValueOrEmpty);
            }
        }

        return Value.Null;
    };

    private static Value DisplayName(Run run, Text value) =>
        NameAddress.TryParse(value.Span, out NameAddress address)
            ? Select.Slice(value, QuotedString.Inner(value.Span, address.Display)).Text
            : Text.Empty;

    private static bool Has(Run run, ValuePath path, Text wanted)
    {
        foreach (HeaderValue value in HeaderLists.ValuesOf(run, path))
        {
            if (HeaderLists.IsSpelled(run.Message[value.Value], wanted.Span))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Joins one part of each chosen value with commas. Null if no value has it.</summary>
    private sealed class ValueSelect(ValuePath path, ValueStyle style, SelectPart part) : Operand
    {
        // Kamailio holds a missing header, value or parameter to be defined too.
        public override bool IsDefined(Machine machine) => true;

        public override Value Evaluate(Machine machine)
        {
            var run = (Run)machine;
            TextBuilder? joined = null;
            foreach (ChosenValue chosen in new ChosenValues(run.Message, HeaderLists.WithDashes(run, path), style))
            {
                if (part(run, run.TextOf(chosen.Whole)) is { IsText: true } found)
                {
                    joined = (joined?.Append(',') ?? run.Arena.NewText()).AppendValue(found);
                }
            }

            return joined is null ? Value.Null : joined.Finish();
        }
    }
}
