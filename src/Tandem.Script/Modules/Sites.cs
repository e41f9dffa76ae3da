using Tandem.Script.Binding;
using Tandem.Script.Operands;
using Tandem.Script.Syntax;
using Tandem.Script.Values;
using Tandem.Script.Variables;

namespace Tandem.Script.Modules;

/// <summary>One use of a variable, for its factory. This may be at run time, on any worker.</summary>
/// <param name="Inner">What stood in its parentheses; null if it had none.</param>
internal sealed record VariableSite(string Name, Text? Inner, VariableIndex Index, Scope Scope)
{
    /// <summary>The inner name without spaces around it; empty if there is none.</summary>
    public string Key => Inner?.Trim().ToString() ?? "";
}

/// <summary>One use of a select, for its factory. The first step is the name that it was declared by.</summary>
internal sealed record SelectSite(SelectStep[] Steps, Text Written, Scope Scope)
{
    public Refusal Unknown => new($"there is no select `@{Written}`");
}

/// <summary>A bare word with a value of its own, such as <c>src_ip</c>, which may compare in its own way.</summary>
internal abstract class Keyword : Operand
{
    /// <summary>
    /// Binds <c>keyword == right</c>, or gives null to compare as a variable would. A <c>!=</c> comes as <c>==</c>.
    /// A bare word on the right is a <see cref="Constant"/>, unless it is a keyword too.
    /// </summary>
    public virtual Parsed<Operand>? Compare(BinaryOperator operation, Operand right, Scope scope) => null;
}
