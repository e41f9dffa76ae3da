using System.Buffers;
using Tandem.Modules.Pv;
using Tandem.Script.Binding;
using Tandem.Script.Variables;

namespace Tandem.Modules.SqlOps;

/// <summary>Writable variables with commas or semicolons between.</summary>
internal sealed class VariableList(List<Variable> variables) : IArgument<VariableList>
{
    private static readonly SearchValues<byte> Between = SearchValues.Create(" \t\r\n,;"u8);

    public int Count => variables.Count;

    public static Parsed<VariableList> Parse(Text text, Scope scope)
    {
        List<Variable> variables = [];
        while (text.Span.IndexOfAnyExcept(Between) is >= 0 and var start)
        {
            text = text[start..];
            if (!VariableParser.StartsVariable(text.Span))
            {
                return new Refusal($"`{text}` is no variable", "write the list as \"$var(a), $avp(b)\"");
            }

            if (!VariableParser.Parse(text, scope, out int length).TryGet(out Variable? variable, out Refusal? refusal))
            {
                return refusal;
            }

            if (!variable.CanSet)
            {
                return new Refusal($"`{text[..length]}` is read-only");
            }

            variables.Add(variable);
            text = text[length..];
        }

        return variables.Count > 0 ? new VariableList(variables) : new Refusal("the list names no variable");
    }

    /// <summary>NULL leaves an AVP as it is, where an assignment would delete it.</summary>
    public bool Assign(Run run, int index, Value value) =>
        (value.IsNull && variables[index] is AvpVariable) || variables[index].Set(run, value);
}
