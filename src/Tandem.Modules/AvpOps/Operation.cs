using Tandem.Script.Binding;

namespace Tandem.Modules.AvpOps;

/// <summary><c>operator/value[/flags]</c>, with the operator in lower case and not yet checked.</summary>
internal sealed record Operation(string Operator, ValueSource Operand, Letters Flags)
{
    /// <param name="allowed">The letters of the flags that the function takes.</param>
    public static Parsed<Operation> Parse(Text text, Scope scope, string allowed)
    {
        string name = Fields.First(text, out Text? rest).Trim().ToString().ToLowerInvariant();
        if (rest is not { IsEmpty: false } after)
        {
            return new Refusal($"`{text}` lacks a value", "write `operator/value` or `operator/value/flags`");
        }

        Text value = Fields.First(after, out Text? letters);
        return ValueSource.ParseValue(value, scope).TryGet(out ValueSource? operand, out Refusal? refusal)
            && Fields.ParseFlags(letters, allowed).TryGet(out Letters flags, out refusal)
                ? new Operation(name, operand, flags)
                : refusal;
    }
}
