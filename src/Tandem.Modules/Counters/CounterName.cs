using Tandem.Script.Binding;

namespace Tandem.Modules.Counters;

/// <summary>A counter as a script names it: <c>[group.]name</c>.</summary>
internal sealed record CounterName(Counter Counter) : IArgument<CounterName>
{
    public static Parsed<CounterName> Parse(Text text, Scope scope) =>
        scope.Modules.Require<CountersModule>().Resolve(text.Trim().ToString());
}
