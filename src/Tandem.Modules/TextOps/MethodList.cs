using Tandem.Script.Binding;

namespace Tandem.Modules.TextOps;

/// <summary><c>INVITE|BYE</c>: the known methods as a mask, and any others by name.</summary>
internal readonly record struct MethodList(SipMethod Known, Text[] Others) : IArgument<MethodList>
{
    public static Parsed<MethodList> Parse(Text text, Scope scope)
    {
        SipMethod known = SipMethod.None;
        Text[] others = [];
        foreach (Range item in text.Span.SplitAny("|,"u8))
        {
            Text name = text[item].Trim();
            SipMethod method = name.IsEmpty ? SipMethod.None : SipMethodName.Parse(name.Span);
            if (method == SipMethod.Other)
            {
                others = [.. others, name];
            }
            else
            {
                known |= method;
            }
        }

        if (others is [var unknown, ..] && (others.Length > 1 || known != SipMethod.None))
        {
            scope.Tolerate(new Refusal($"`{unknown}` is not a well-known method", "check its spelling"));
        }

        return known == SipMethod.None && others.Length == 0
            ? new Refusal("no method is named", "write it as \"INVITE\" or \"INVITE|BYE\"")
            : new MethodList(known, others);
    }

    public bool Contains(SipMethod method, ReadOnlySpan<byte> name)
    {
        foreach (Text other in Others)
        {
            if (AsciiText.EqualsIgnoreCase(other.Span, name))
            {
                return true;
            }
        }

        return (Known & method) != 0;
    }
}
