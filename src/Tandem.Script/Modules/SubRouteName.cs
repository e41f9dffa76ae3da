using Tandem.Script.Binding;
using Tandem.Script.Runtime;
using Tandem.Script.Syntax;
using Tandem.Script.Values;

namespace Tandem.Script.Modules;

/// <summary>The name of a <c>route[…]</c>. As in Kamailio, a missing one does not stop the load.</summary>
internal readonly record struct SubRouteName(Route? Route, Refusal? Fault) : IArgument<SubRouteName>
{
    /// <summary>As <c>route(…)</c> takes it.</summary>
    public string Name => Route is { Name: not "" and var name } ? name : "0";

    public static Parsed<SubRouteName> Parse(Text text, Scope scope)
    {
        if (scope.Routes.FindSubRoute(text.Span) is { } route)
        {
            return new SubRouteName(route, null);
        }

        Refusal missing = scope.Routes.Missing(BlockKind.Route, text.ToString());
        return scope.Tolerate(missing) ? new SubRouteName(null, missing) : missing;
    }
}
