using Tandem.Script.Binding;

namespace Tandem.Modules.TextOps;

/// <summary><c>INVITE|BYE</c>: known methods as a mask, or one of any other name.</summary>
internal readonly record struct MethodList(SipMethod Methods, Text OtherName) : IArgument<MethodList>
{
    public static Parsed<MethodList> Parse(Text text, Scope scope)
    {
        bool isList = text.Span.ContainsAny("|,"u8);
        SipMethod methods = SipMethod.None;
        foreach (Range item in text.Span.SplitAny("|,"u8))
        {
            SipMethod method = SipMethodName.Parse(AsciiText.Trim(text.Span[item]));
            if (method == SipMethod.Other && isList)
            {
                return new Refusal(
                    $"`{text[item].Trim()}` is not a known method, as those in a list must be",
                    "correct its spelling, or test for it in a call of its own");
            }

            methods |= method;
        }

        return methods == SipMethod.None
            ? new Refusal("no method is named", "write it as \"INVITE\" or \"INVITE|BYE\"")
            : new MethodList(methods, text.Trim());
    }

    public bool Contains(SipMethod method, ReadOnlySpan<byte> name) =>
        Methods == SipMethod.Other ? AsciiText.EqualsIgnoreCase(OtherName.Span, name) : (Methods & method) != 0;
}
