using Tandem.Script.Binding;

namespace Tandem.Modules.Pv;

/// <summary><c>name=i:number</c> or <c>name=s:text</c>.</summary>
internal readonly record struct InitialValue(string Name, Value Value) : IArgument<InitialValue>
{
    public static Parsed<InitialValue> Parse(Text text, Scope scope)
    {
        int equals = text.Span.IndexOf((byte)'=');
        string name = text[..Math.Max(equals, 0)].Trim().ToString();
        Text typed = text[AsciiText.SkipSpace(text.Span, equals + 1)..];
        if (name is "" || typed.Span is not [(byte)'i' or (byte)'I' or (byte)'s' or (byte)'S', (byte)':', ..])
        {
            return new Refusal($"`{text}` does not set a variable", "write `name=i:number` or `name=s:text`");
        }

        if (AsciiText.ToLower(typed.Span[0]) == 's')
        {
            return new InitialValue(name, typed[2..].Keep());
        }

        return Value.TryParseNumber(typed[2..].Trim().Span, out long number)
            ? new InitialValue(name, number)
            : new Refusal($"`{typed[2..]}` is not a number", $"for text, write `{name}=s:{typed[2..]}`");
    }
}
