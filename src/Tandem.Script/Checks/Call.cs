using Tandem.Script.Modules;
using Tandem.Script.Syntax;

namespace Tandem.Script.Checks;

/// <summary>One call in a script, with what its function declares.</summary>
/// <param name="Function">Null for the language's own, such as <c>route</c> and <c>strlen</c>.</param>
internal sealed record Call(CallExpression Syntax, FunctionDeclaration? Function)
{
    public string Name => Syntax.Name;

    public IEnumerable<T> Traits<T>()
        where T : TraitAttribute =>
        Function?.Traits.OfType<T>().Where(trait => trait.Argument < Syntax.Arguments.Count) ?? [];

    public bool Has<T>()
        where T : TraitAttribute => Traits<T>().Any();

    public bool Has<T>(int argument)
        where T : TraitAttribute => Traits<T>().Any(trait => trait.Argument == argument);

    /// <summary>Whether a <c>$</c> in the argument's strings starts a variable that is read.</summary>
    public bool Expands(int argument) =>
        Function is not null && !Has<LiteralAttribute>(argument) && !Has<AssignedAttribute>(argument);
}
