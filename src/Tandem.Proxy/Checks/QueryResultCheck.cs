using Tandem.Script.Checks;
using Tandem.Script.Diagnostics;
using Tandem.Script.Runtime;
using Tandem.Script.Syntax;

namespace Tandem.Proxy.Checks;

/// <summary>A variable that holds what a query gave, when nobody asked whether that failed.</summary>
/// <param name="IsLastCall">Whether <c>$rc</c> still tells how it went.</param>
internal readonly record struct Unchecked(string Slot, string Function, SourceSpan Query, bool IsLastCall);

/// <summary>Finds decisions that take a failed query for one without rows.</summary>
internal sealed class QueryResultCheck(Outline outline, DiagnosticBag diagnostics)
    : PathWalker<Facts<Unchecked>>(outline)
{
    private readonly HashSet<SourceSpan> _reported = [];

    public void Run()
    {
        if (Outline.Calls.Any(call => call.Has<SqlAttribute>()))
        {
            foreach (Route entry in Outline.Entries())
            {
                Walk(entry, new Facts<Unchecked>());
            }
        }
    }

    protected override Facts<Unchecked> Join(Facts<Unchecked> left, Facts<Unchecked> right) => left.With(right.Items);

    protected override Facts<Unchecked> Read(Mention mention, Expression? reader, Facts<Unchecked> state)
    {
        if (mention.Has<ReturnCodeAttribute>())
        {
            return IsLog(reader) ? state : UseReturnCode(state);
        }

        Unchecked[] read = [.. Sources(mention, state).OrderBy(result => result.Query.Line)];
        if (read.Length > 0 && Decision is { } decision && Acts(decision))
        {
            Array.ForEach(read, result => Report(result, mention));
            return state.Without(result => _reported.Contains(result.Query));
        }

        return state;
    }

    protected override Fork Invoke(Call call, bool isIgnored, Facts<Unchecked> state)
    {
        // Functions such as is_avp_set take a variable's name, and read it themselves.
        foreach (LiteralAttribute name in call.Traits<LiteralAttribute>().Where(_ => !call.Has<SqlAttribute>()))
        {
            state = Outline.Named(call, name.Argument).Aggregate(state, (known, named) => Read(named, null, known));
        }

        string[] filled = [.. Outline.Assigned(call).Select(target => target.Slot), .. NamedResults(call)];
        Unchecked[] older = [.. state.Items.Where(result => result.IsLastCall && call.Function is not null)];
        state = state.Without(older.Contains)
            .With(older.Select(result => result with { IsLastCall = false }))
            .Without(result => filled.Contains(result.Slot));
        if (isIgnored && call.Has<SqlAttribute>() && !_reported.Contains(call.Syntax.Span))
        {
            state = state.With(filled.Select(slot => new Unchecked(slot, call.Name, call.Syntax.Span, true)));
        }

        return new Fork(state, state);
    }

    protected override Facts<Unchecked> UseReturnCode(Facts<Unchecked> state) =>
        state.Without(result => result.IsLastCall);

    protected override Facts<Unchecked> Assign(Mention target, Expression value, Facts<Unchecked> state)
    {
        if (state.Items.IsEmpty)
        {
            return state;
        }

        string slot = target.Slot;
        IEnumerable<Unchecked> copied = SyntaxTree.Expressions(value).Select(Outline.MentionOf).OfType<Mention>()
            .SelectMany(read => Sources(read, state))
            .Select(result => result with { Slot = slot });
        return state.Without(result => result.Slot == slot && !target.Key.Contains("=>", StringComparison.Ordinal))
            .With(copied.Where(_ => !target.Has<FromSenderAttribute>()));
    }

    /// <summary>Of <c>$dbr(r=>rows)</c> or <c>$xavp(r[0]=>name)</c>, only the <c>r</c> counts.</summary>
    private static string RootOf(Mention variable) =>
        Mention.SlotOf(variable.Name, variable.Key.Split('=', '[')[0].Trim());

    private static IEnumerable<Unchecked> Sources(Mention variable, Facts<Unchecked> state) =>
        state.Items.Where(result => result.Slot == variable.Slot || result.Slot == RootOf(variable));

    private IEnumerable<string> NamedResults(Call call) =>
        from rows in call.Traits<RowsInAttribute>()
        let name = Outline.ConstantText(call.Syntax.Arguments[rows.Argument], expands: true)
        where name is not null
        select Mention.SlotOf(rows.Variable, name.Trim());

    private bool IsLog(Expression? expression) =>
        expression is CallExpression call && Outline.CallOf(call).Has<OnlyLogsAttribute>();

    /// <summary>False if all that depends on it is what is logged.</summary>
    private bool Acts(Statement decision) => SyntaxTree.Statements([decision]).Any(statement =>
        statement is LeaveStatement || (statement is ExpressionStatement action && !IsLog(action.Expression)));

    private void Report(Unchecked result, Mention decider)
    {
        if (_reported.Add(result.Query))
        {
            diagnostics.Warning(
                CheckCodes.UncheckedQuery,
                $"nothing checks whether {result.Function} failed, and its result decides what happens",
                result.Query,
                help: $"`{decider.Written}` decides at {decider.Span}, where a failure looks like no rows\n"
                    + "test the call itself, or `$rc` right after it");
        }
    }
}
