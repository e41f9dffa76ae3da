using Tandem.Script.Binding;
using Tandem.Script.Variables;

namespace Tandem.Modules.Pv;

/// <summary>Tests of a variable's value, and formats that are known only at run time.</summary>
[Module("pv")]
internal static class ValueFunctions
{
    /// <summary>True unless the variable is null.</summary>
    [Function("pv_isset")]
    public static bool IsSet(Run run, Variable variable) => !variable.Evaluate(run).IsNull;

    /// <summary>Assigns null.</summary>
    [Function("pv_unset")]
    public static bool Unset(Run run, WritableVariable variable) => variable.Set(run, Value.Null);

    /// <summary>True if the variable holds a number, and not text that spells one.</summary>
    [Function("is_int")]
    public static bool IsNumber(Run run, [SafeInSql] Variable variable) => variable.Evaluate(run).IsNumber;

    /// <summary>True if the variable holds text that is not empty.</summary>
    [Function("not_empty")]
    public static bool HasText(Run run, Variable variable) => !variable.Evaluate(run).Text.IsEmpty;

    /// <summary>True if the variable is of a type: <c>int</c>, <c>str</c> or <c>null</c>.</summary>
    [Function("typeof")]
    public static bool IsOfType(Run run, Variable variable, TypeName type) => type.Holds(variable.Evaluate(run));

    /// <summary>Fills in a format, and then the variables in the result. Text from a message names none.</summary>
    [Function("pv_evalx")]
    public static bool EvaluateTwice(Run run, WritableVariable result, Text format) =>
        LateFormat.TryEvaluate(run, format, Origin.Service, out Value value) && result.Set(run, value);

    /// <summary>The name of a type, of which the first letter counts.</summary>
    internal sealed record TypeName(Func<Value, bool> Holds) : IArgument<TypeName>
    {
        public static Parsed<TypeName> Parse(Text text, Scope scope) => text.Trim().ToString().ToUpperInvariant() switch
        {
            ['I', ..] => new TypeName(value => value.IsNumber),
            ['S', ..] => new TypeName(value => value.IsText),
            ['N', ..] => new TypeName(value => value.IsNull),
            _ => new Refusal($"`{text}` is not a type", "write `int`, `str` or `null`"),
        };
    }
}
