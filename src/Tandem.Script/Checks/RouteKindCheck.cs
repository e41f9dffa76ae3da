using Tandem.Script.Binding;
using Tandem.Script.Diagnostics;
using Tandem.Script.Modules;
using Tandem.Script.Runtime;
using Tandem.Script.Syntax;

namespace Tandem.Script.Checks;

/// <summary>Finds functions that sub-routes bring into a kind of route where they cannot work.</summary>
internal sealed class RouteKindCheck(Outline outline, DiagnosticBag diagnostics)
    : PathWalker<RouteKindCheck.Running>(outline)
{
    private readonly HashSet<SourceSpan> _reported = [];

    public void Run()
    {
        foreach (Route entry in Outline.Entries())
        {
            if (RouteKinds.Of(entry) is not Routes.Any and var kind)
            {
                Walk(entry, new Running(kind));
            }
        }
    }

    protected override Running Join(Running left, Running right) => left;

    protected override Fork Invoke(Call call, bool isIgnored, Running state)
    {
        if (call.Function is { } function && (function.Routes & state.Kind) == 0 && _reported.Add(call.Syntax.Span))
        {
            Report(call, function.Routes);
        }

        return Outcome(Known(call.Traits<KnownInAttribute>(), state)?.Value as bool?, state);
    }

    protected override Fork Test(Expression condition, Running state)
    {
        Expression subject = condition switch
        {
            BinaryExpression comparison => comparison.Left,
            UnaryExpression { Operator: UnaryOperator.Defined } defined => defined.Operand,
            _ => condition,
        };
        if (Outline.MentionOf(subject) is not { Transformations: [] } variable
            || Known(variable.Traits<KnownInAttribute>(), state) is not { } known)
        {
            return Outcome(null, state);
        }

        return Outcome(condition is BinaryExpression test ? Compare(known.Value, test) : known.Value is not null, state);
    }

    private static KnownInAttribute? Known(IEnumerable<KnownInAttribute> traits, Running state) =>
        traits.FirstOrDefault(trait => (trait.Routes & state.Kind) != 0);

    private static Fork Outcome(bool? holds, Running state) =>
        new(holds == false ? null : state, holds == true ? null : state);

    /// <summary>Null if it cannot be told.</summary>
    private bool? Compare(object? value, BinaryExpression test) => (value, test.Operator, test.Right) switch
    {
        (_, BinaryOperator.Equal, var right) when Outline.MentionOf(right) is { Name: "null" } => value is null,
        (int number, BinaryOperator.Equal, NumberExpression right) => number == right.Value,
        (null, BinaryOperator.Equal or BinaryOperator.Greater or BinaryOperator.GreaterOrEqual,
            NumberExpression { Value: > 0 }) => false,
        (null, BinaryOperator.Equal or BinaryOperator.Match, StringExpression { Value.Length: > 0 }) => false,
        _ => null,
    };

    private void Report(Call call, Routes allowed)
    {
        Route entry = Chain[0].Route;
        IEnumerable<string> links = Chain.Skip(1).Select((link, caller) =>
            $"{Chain[caller].Route} calls {link.Route} at {link.Call!.Span}");
        diagnostics.Warning(
            CheckCodes.WrongRouteByChain,
            $"{call.Name} cannot be used in {Route.Keyword(entry.Kind)}, and {entry} leads here",
            call.Syntax.Span,
            help: string.Join('\n', links.Append($"it works in {RouteKinds.Describe(allowed)}")));
    }

    /// <summary>The kind of route that the run began in.</summary>
    internal sealed record Running(Routes Kind);
}
