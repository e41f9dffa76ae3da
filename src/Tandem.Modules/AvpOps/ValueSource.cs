using Tandem.Modules.Pv;
using Tandem.Modules.Xprint;
using Tandem.Script.Binding;
using Tandem.Script.Operands;
using Tandem.Script.Variables;

namespace Tandem.Modules.AvpOps;

/// <summary>What gives a function its values: an AVP, another variable, or a constant.</summary>
internal sealed record ValueSource(Operand Operand) : INamingArgument<ValueSource>
{
    /// <summary>Reads a variable in either spelling. What has no dollar sign names an AVP.</summary>
    public static Parsed<ValueSource> Parse(Text text, Scope scope)
    {
        text = text.Trim();
        if (text.Span.StartsWith("$hdr["u8) && text.Span is [.., (byte)']'])
        {
            return HeaderSpecifier.Parse(text[5..^1]).TryGet(out Operand? header, out Refusal? why)
                ? new ValueSource(header)
                : why;
        }

        if (OfMessage(text.ToString()) is { } read)
        {
            return new ValueSource(new ComputedVariable(machine => read((Run)machine)));
        }

        return AvpVariable.ParseOldOrNew(text, scope).TryGet(out Variable? variable, out Refusal? refusal)
            ? new ValueSource(variable)
            : refusal;
    }

    /// <summary>Reads a variable, <c>i:number</c>, <c>s:text</c> or plain text. Text from a message is plain.</summary>
    public static Parsed<ValueSource> ParseValue(Text text, Scope scope)
    {
        if (text.IsEmpty || text.PieceAt(0).Origin == Origin.Message)
        {
            return Fixed(text);
        }

        return text.Span switch
        {
            [(byte)'s' or (byte)'S', (byte)':', ..] => Fixed(text[2..]),
            [(byte)'i' or (byte)'I', (byte)':', ..] => Value.TryParseNumber(text[2..].Trim().Span, out long number)
                ? Fixed(number)
                : new Refusal($"`{text[2..]}` is not a number"),
            _ => VariableParser.StartsVariable(text.Span) ? Parse(text, scope) : Fixed(text),
        };
    }

    /// <summary>An AVP or XAVP gives the values that it has; anything else gives one, which may be null.</summary>
    /// <param name="isAll">Whether an AVP without an index gives all values, and not just the newest.</param>
    public SourceValues Values(Run run, bool isAll) => Operand switch
    {
        AvpVariable avp => new SourceValues(avp.Select(run, isAll)),
        XavpVariable xavp => new SourceValues(xavp.Values(run)),
        _ => new SourceValues(Operand.Evaluate(run)),
    };

    /// <summary>The variables of 2005, which need no other module.</summary>
    private static Func<Run, Value>? OfMessage(string name) => name switch
    {
        "$ruri" => RequestUriVariables.Uri,
        "$from" => PartyVariables.FromUri,
        "$to" => PartyVariables.ToUri,
        "$src_ip" => SourceVariables.Address,
        "$dst_ip" => SourceVariables.LocalAddress,
        _ => null,
    };

    private static ValueSource Fixed(Value value) => new(new Constant(value));
}

/// <summary>The first argument of <c>avp_write</c>: a value, or the user or host of a variable's URI.</summary>
internal sealed record WrittenValue(Func<Run, Value> Read) : INamingArgument<WrittenValue>
{
    public static Parsed<WrittenValue> Parse(Text text, Scope scope)
    {
        Text? part = null;
        Text value = VariableParser.StartsVariable(text.Span) ? Fields.First(text, out part) : text;
        if (!ValueSource.ParseValue(value, scope).TryGet(out ValueSource? source, out Refusal? refusal))
        {
            return refusal;
        }

        Operand whole = source.Operand;
        return part?.Trim().ToString().ToLowerInvariant() switch
        {
            null => new WrittenValue(whole.Evaluate),
            "username" => new WrittenValue(run => UriFields.User(run, whole.EvaluateText(run))),
            "domain" => new WrittenValue(run => UriFields.Host(whole.EvaluateText(run))),
            _ => new Refusal($"`{part}` is not a part of a URI", "use `username` or `domain`"),
        };
    }
}
