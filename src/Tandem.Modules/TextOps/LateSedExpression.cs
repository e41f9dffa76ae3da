using Tandem.Script.Binding;

namespace Tandem.Modules.TextOps;

/// <summary>A <see cref="SedExpression"/> whose fault, as in Kamailio, fails the call and not the load.</summary>
internal readonly record struct LateSedExpression(Parsed<SedExpression> Parsed) : IArgument<LateSedExpression>
{
    public static Parsed<LateSedExpression> Parse(Text text, Scope scope) =>
        new LateSedExpression(SedExpression.Parse(text, scope));
}
