using Tandem.Script.Binding;
using Tandem.Script.Operands;
using Tandem.Script.Variables;

namespace Tandem.Modules.Avp;

/// <summary>Plain text, or what a <c>$variable</c>, an <c>$attribute</c> or a <c>@select</c> holds.</summary>
internal readonly record struct HeldValue(Operand Operand) : INamingArgument<HeldValue>
{
    public static Parsed<HeldValue> Parse(Text text, Scope scope) =>
        Bind(text, scope).TryGet(out Operand? operand, out Refusal? refusal) ? new HeldValue(operand) : refusal;

    public Value Read(Run run) => Operand.Evaluate(run);

    private static Parsed<Operand> Bind(Text text, Scope scope)
    {
        if (text.Origin == Origin.Script && text.Span is [(byte)'@', _, ..])
        {
            return scope.Names.BindSelect(text, scope);
        }

        if (text.Origin != Origin.Script || !VariableParser.StartsVariable(text.Span))
        {
            return new Constant(text);
        }

        if (Format.Parse(text, scope).TryGet(out Format? format, out Refusal? refusal))
        {
            return format.Simplify();
        }

        return !text.Span.ContainsAny("( "u8) && AttributeReference.Parse(text, scope).TryGet(out var attribute, out _)
            ? new ComputedVariable(machine => attribute.Select((Run)machine).Newest?.Value ?? Value.Null)
            : refusal;
    }
}

/// <summary>A <see cref="HeldValue"/> that, if it is written out, is a number.</summary>
internal readonly record struct HeldNumber(HeldValue Source) : INamingArgument<HeldNumber>
{
    public static Parsed<HeldNumber> Parse(Text text, Scope scope)
    {
        if (!HeldValue.Parse(text.Trim(), scope).TryGet(out HeldValue source, out Refusal? refusal))
        {
            return refusal;
        }

        return source.Operand is Constant constant && !constant.Value.TryGetNumber(out _)
            ? new Refusal($"`{text}` is not a number")
            : new HeldNumber(source);
    }
}

/// <summary>An attribute's name: written out, or held by what a <see cref="HeldValue"/> names.</summary>
internal readonly record struct HeldName(AvpName Written, HeldValue? Holder) : INamingArgument<HeldName>
{
    public static Parsed<HeldName> Parse(Text text, Scope scope)
    {
        if (!HeldValue.Parse(text, scope).TryGet(out HeldValue holder, out Refusal? refusal))
        {
            return refusal;
        }

        if (holder.Operand is not Constant || text.Origin != Origin.Script)
        {
            return new HeldName(default, holder);
        }

        return AvpName.Parse(text, scope).TryGet(out AvpName name, out refusal) ? new HeldName(name, null) : refusal;
    }

    /// <summary>Null if the holder is null or empty.</summary>
    public AvpName? Read(Run run)
    {
        if (Holder is not { } holder)
        {
            return Written;
        }

        Text name = holder.Read(run).ToText(run.Arena);
        if (name.IsEmpty)
        {
            return null;
        }

        // A sender must not choose the class: the global one outlives its message.
        AvpName? prefixed = name.PieceAt(0).Origin == Origin.Message ? null : AvpName.WithPrefix(name.ToString());
        return prefixed ?? new AvpName(name.ToString());
    }
}
