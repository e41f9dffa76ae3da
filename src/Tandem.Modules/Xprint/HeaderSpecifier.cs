using Tandem.Modules.Pv;
using Tandem.Script.Operands;
using Tandem.Script.Runtime;

namespace Tandem.Modules.Xprint;

/// <summary><c>%{name[index]}</c>: the value of a header, counted from 0, or from the end if negative.</summary>
/// <param name="index">Null for <c>[*]</c>, which joins all.</param>
internal sealed class HeaderSpecifier(HeaderMatcher name, int? index) : Operand
{
    /// <summary>Reads what stands between the braces.</summary>
    public static Parsed<Operand> Parse(Text text)
    {
        int open = text.Span is [.., (byte)']'] ? text.Span.IndexOf((byte)'[') : -1;
        var name = new HeaderMatcher(open < 0 ? text.Span : text.Span[..open]);
        if (!AsciiText.IsToken(name.Name))
        {
            return new Refusal($"`%{{{text}}}` does not name a header", "write it as `%{Subject}` or `%{Via[1]}`");
        }

        Text written = open < 0 ? Text.From("0") : text[(open + 1)..^1];
        if (written.Span is [(byte)'*'])
        {
            return new HeaderSpecifier(name, null);
        }

        return Value.TryParseNumber(written.Span, out long number)
            ? new HeaderSpecifier(name, (int)Math.Clamp(number, -int.MaxValue, int.MaxValue))
            : new Refusal($"`[{written}]` is not a header's index", "write a number from 0, -1 for the last, or `*`");
    }

    public override Value Evaluate(Machine machine)
    {
        var run = (Run)machine;
        var headers = new HeaderItems(run.Message, name.Kind, splitsLists: false, name.Name);
        if (index is { } position)
        {
            return run.ValueOf(headers.At(position));
        }

        TextBuilder? all = null;
        foreach (Extent value in headers)
        {
            all = (all?.Append(", "u8) ?? run.Arena.NewText()).Append(run.TextOf(value));
        }

        return all?.Finish() ?? Text.Empty;
    }
}
