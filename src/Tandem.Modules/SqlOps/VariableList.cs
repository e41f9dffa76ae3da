using System.Buffers;
using Tandem.Modules.Pv;
using Tandem.Script.Binding;
using Tandem.Script.Variables;

namespace Tandem.Modules.SqlOps;

/// <summary>Writable variables with commas or semicolons between.</summary>
internal sealed class VariableList(List<(Variable Variable, bool IsDestination)> variables) : IArgument<VariableList>
{
    private static readonly SearchValues<byte> Between = SearchValues.Create(" \t\r\n,;"u8);

    public int Count => variables.Count;

    public static Parsed<VariableList> Parse(Text text, Scope scope)
    {
        List<(Variable, bool)> variables = [];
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

            variables.Add((variable, text[..length].Span.SequenceEqual("$du"u8)));
            text = text[length..];
        }

        return variables.Count > 0 ? new VariableList(variables) : new Refusal("the list names no variable");
    }

    /// <summary>NULL leaves an AVP as it is, where an assignment would delete it.</summary>
    public bool Assign(Run run, int index, Value value)
    {
        (Variable variable, bool isDestination) = variables[index];
        bool isSet = (value.IsNull && variable is AvpVariable) || variable.Set(run, value);

        // Kamailio clears $du and then fails (own/sqlops/pvquery-nulls.flow), which a config may test for.
        return isSet && !(value.IsNull && isDestination);
    }
}
