using Tandem.Script.Binding;
using Tandem.Script.Variables;

namespace Tandem.Modules.Dialplan;

/// <summary>The variable that gets a translation.</summary>
/// <param name="IsRequestUri">Whether it is the Request-URI or its user.</param>
internal readonly record struct Output(WritableVariable Variable, bool IsRequestUri) : IArgument<Output>
{
    public static Parsed<Output> Parse(Text text, Scope scope) =>
        WritableVariable.Parse(text, scope).TryGet(out WritableVariable variable, out Refusal? refusal)
            ? new Output(variable, text.Trim().ToString().Trim('$', '(', ')') is "ru" or "rU" or "ruri" or "ruri.user")
            : refusal;
}

/// <summary>The second argument of <c>dp_translate</c>: <c>$in/$out</c>, or only <c>$in</c>.</summary>
internal sealed record InputAndOutput(Variable Input, Output? Output) : IArgument<InputAndOutput>
{
    public static Parsed<InputAndOutput> Parse(Text text, Scope scope)
    {
        text = text.Trim();
        var malformed = new Refusal($"`{text}` is not a variable, or two with `/` between", "write `$rU/$var(out)`");
        if (!VariableParser.StartsVariable(text.Span))
        {
            return malformed;
        }

        if (!VariableParser.Parse(text, scope, out int length).TryGet(out Variable? input, out Refusal? refusal))
        {
            return refusal;
        }

        Text rest = text[length..].Trim();
        if (rest.Span is [] or [(byte)'/'])
        {
            return new InputAndOutput(input, null);
        }

        if (rest.Span[0] != '/')
        {
            return malformed;
        }

        return Dialplan.Output.Parse(rest[1..], scope).TryGet(out Output output, out refusal)
            ? new InputAndOutput(input, output)
            : refusal;
    }
}
