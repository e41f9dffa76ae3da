using Tandem.Script.Binding;
using Tandem.Script.Variables;

namespace Tandem.Modules.Pv;

/// <summary>A variable to write, which may be an AVP in the spelling of 2005.</summary>
internal readonly record struct AvpDestination(Variable Variable) : INamingArgument<AvpDestination>
{
    public static Parsed<AvpDestination> Parse(Text text, Scope scope)
    {
        if (!AvpVariable.ParseOldOrNew(text, scope).TryGet(out Variable? variable, out Refusal? refusal))
        {
            return refusal;
        }

        return variable.CanSet ? new AvpDestination(variable) : new Refusal($"`{text}` is read-only");
    }
}
