using System.Runtime.CompilerServices;
using Tandem.Script.Modules;
using Tandem.Script.Runtime;
using Tandem.Script.Syntax;

namespace Tandem.Script.Checks;

/// <summary>
/// Follows all paths through a route and the routes that it calls, carrying what a check knows. Where paths meet,
/// their states are joined. Null is the state of a place that no path leads to.
/// </summary>
/// <typeparam name="TState">Immutable, and equal by value: a route is walked once for each state.</typeparam>
internal abstract class PathWalker<TState>(Outline outline)
    where TState : class
{
    private readonly Dictionary<(Route, TState), Fork> _walked = [];
    private readonly List<(Route Route, CallExpression? Call)> _chain = [];
    private TState? _broken;
    private Fork _returned;
    private bool _isInLoop;
    private int _steps;

    protected Outline Outline => outline;

    /// <summary>The routes being walked, from the entry on, each with the call that entered it.</summary>
    protected IReadOnlyList<(Route Route, CallExpression? Call)> Chain => _chain;

    /// <summary>The <c>if</c> or <c>switch</c> whose condition is being walked.</summary>
    protected Statement? Decision { get; private set; }

    /// <exception cref="PathLimitException">There are too many paths, or they are too deep.</exception>
    protected void Walk(Route entry, TState state) => Enter(entry, null, state);

    protected abstract TState Join(TState left, TState right);

    /// <param name="reader">The call or assignment that takes the value, if any.</param>
    protected virtual TState Read(Mention mention, Expression? reader, TState state) => state;

    /// <summary>A function is called; its arguments have been read.</summary>
    /// <param name="isIgnored">Whether it is a statement of its own.</param>
    protected virtual Fork Invoke(Call call, bool isIgnored, TState state) => new(state, state);

    /// <summary>A route's return code is tested or stored. It may be that of the route's last call.</summary>
    protected virtual TState UseReturnCode(TState state) => state;

    protected virtual TState Assign(Mention target, Expression value, TState state) => state;

    /// <summary>A comparison or a plain value is tested; it has been read. A <c>!=</c> comes as <c>==</c>.</summary>
    protected virtual Fork Test(Expression condition, TState state) => new(state, state);

    /// <summary>A <c>case</c> is entered from its <c>switch</c>.</summary>
    protected virtual TState? Match(Expression subject, SwitchCase option, TState state)
    {
        if (option.Label is not { } label)
        {
            return state;
        }

        BinaryOperator operation = option.IsPattern ? BinaryOperator.Match : BinaryOperator.Equal;
        return Test(new BinaryExpression(operation, subject, label, label.Span), state).True;
    }

    private TState? Merge(TState? left, TState? right) =>
        left is null || left == right ? right : right is null ? left : Join(left, right);

    private TState? Merge(Fork fork) => Merge(fork.True, fork.False);

    private void Step()
    {
        if (++_steps > PathLimitException.Steps || !RuntimeHelpers.TryEnsureSufficientExecutionStack())
        {
            throw new PathLimitException();
        }
    }

    private Fork Enter(Route route, CallExpression? call, TState state)
    {
        if (_walked.TryGetValue((route, state), out Fork known))
        {
            return known;
        }

        if (_chain.Exists(link => link.Route == route))
        {
            return new Fork(state, state);
        }

        var outer = (_broken, _returned, _isInLoop, Decision);
        (_broken, _returned, _isInLoop, Decision) = (null, default, false, null);
        _chain.Add((route, call));
        TState? end = Block(outline.Scope.Bodies[route], state);
        Return(new Fork(end, end));
        Fork returned = _walked[(route, state)] = _returned;
        _chain.RemoveAt(_chain.Count - 1);
        (_broken, _returned, _isInLoop, Decision) = outer;
        return returned;
    }

    private void Return(Fork fork) =>
        _returned = new Fork(Merge(_returned.True, fork.True), Merge(_returned.False, fork.False));

    private TState? Block(IReadOnlyList<Statement> statements, TState? state)
    {
        for (int i = 0; i < statements.Count && state is not null; i++)
        {
            // Each statement may go through all that is known.
            _steps += (state as Facts)?.Count / PathLimitException.FactsPerStep ?? 0;
            Step();
            state = statements[i] switch
            {
                ExpressionStatement { Expression: CallExpression call } => Merge(Call(call, isIgnored: true, state)),
                ExpressionStatement action => Evaluate(action.Expression, state),
                IfStatement branch => If(branch, state),
                WhileStatement loop => While(loop, state),
                SwitchStatement choice => Switch(choice, state),
                Statement leave => Leave(leave, state),
            };
        }

        return state;
    }

    private TState? Leave(Statement statement, TState state)
    {
        switch (statement)
        {
            case BreakStatement when _isInLoop:
                _broken = Merge(_broken, state);
                break;
            case BreakStatement:
                Return(new Fork(null, state));
                break;
            case LeaveStatement { Kind: LeaveKind.Return, Value: var code }:
                Return(code switch
                {
                    null or NumberExpression { Value: > 0 } => new Fork(state, null),
                    NumberExpression { Value: 0 } => default,
                    NumberExpression or UnaryExpression { Operator: UnaryOperator.Negate, Operand: NumberExpression } =>
                        new Fork(null, state),
                    _ => Branch(code, state),
                });
                break;
        }

        return null;
    }

    private TState? If(IfStatement branch, TState state)
    {
        // A chain of `else if` is walked in a loop, so that its links cost no stack.
        TState? end = null;
        while (true)
        {
            Decision = branch;
            Fork fork = Branch(branch.Condition, state);
            Decision = null;
            end = Merge(end, Block(branch.Then, fork.True));
            if (branch.Else is not [IfStatement next] || fork.False is null)
            {
                return Merge(end, Block(branch.Else, fork.False));
            }

            (branch, state) = (next, fork.False);
        }
    }

    // Two turns show what one turn does to the next.
    private TState? While(WhileStatement loop, TState state)
    {
        var outer = (_broken, _isInLoop);
        (_broken, _isInLoop) = (null, true);
        Fork first = Branch(loop.Condition, state);
        TState? end = first.False;
        if (Block(loop.Body, first.True) is { } turned && !turned.Equals(state))
        {
            Fork second = Branch(loop.Condition, turned);
            end = Merge(Merge(end, second.False), Block(loop.Body, second.True));
        }

        end = Merge(end, _broken);
        (_broken, _isInLoop) = outer;
        return end;
    }

    private TState? Switch(SwitchStatement choice, TState before)
    {
        Decision = choice;
        TState? state = Evaluate(choice.Subject, before);
        Decision = null;
        if (state is null)
        {
            return null;
        }

        var outer = (_broken, _isInLoop);
        (_broken, _isInLoop) = (choice.Cases.Any(option => option.Label is null) ? null : state, true);
        TState? fallen = null;
        foreach (SwitchCase option in choice.Cases)
        {
            fallen = Block(option.Body, Merge(fallen, Match(choice.Subject, option, state)));
        }

        TState? end = Merge(fallen, _broken);
        (_broken, _isInLoop) = outer;
        return end;
    }

    private Fork Branch(Expression condition, TState state)
    {
        Step();
        switch (condition)
        {
            case UnaryExpression { Operator: UnaryOperator.Not } not:
                return Branch(not.Operand, state).Swapped;
            case BinaryExpression { Operator: BinaryOperator.And or BinaryOperator.Or } logic:
                return Logic(logic, state);
            case BinaryExpression { Operator: BinaryOperator.NotEqual } unequal:
                return Branch(unequal with { Operator = BinaryOperator.Equal }, state).Swapped;
            case BinaryExpression { Operator: BinaryOperator.Equal, Left: CallExpression left } equal
                when equal.Right is NumberExpression { Value: 1 } && outline.CallOf(left).Function is not null:
                return Call(left, isIgnored: false, state);
            case CallExpression call:
                return Call(call, isIgnored: false, state);
            default:
                return Evaluate(condition, state) is { } read ? Test(condition, read) : default;
        }
    }

    private Fork Logic(BinaryExpression logic, TState state)
    {
        // `a || b` is walked as `!(!a && !b)`.
        bool isOr = logic.Operator == BinaryOperator.Or;
        var all = new Fork(state, null);
        foreach (Expression term in SyntaxTree.Terms(logic))
        {
            Fork fork = all.True is null ? default : Branch(term, all.True);
            fork = isOr ? fork.Swapped : fork;
            all = new Fork(fork.True, Merge(all.False, fork.False));
        }

        return isOr ? all.Swapped : all;
    }

    private Fork Call(CallExpression syntax, bool isIgnored, TState before)
    {
        Call call = outline.CallOf(syntax);
        TState? state = before;
        for (int i = 0; i < syntax.Arguments.Count; i++)
        {
            if (syntax.Arguments[i] is not BareExpression && !call.Has<AssignedAttribute>(i))
            {
                state = Evaluate(syntax.Arguments[i], state, syntax, call.Expands(i));
            }
        }

        if (state is null)
        {
            return default;
        }

        if (outline.Callee(syntax) is not { } route)
        {
            return Invoke(call, isIgnored, state);
        }

        Fork returned = Enter(route, syntax, state);
        TState? Use(TState? known) => known is null || isIgnored ? known : UseReturnCode(known);
        return new Fork(Use(returned.True), Use(returned.False));
    }

    private TState? Evaluate(Expression expression, TState? state, Expression? reader = null, bool expands = false)
    {
        if (state is null)
        {
            return null;
        }

        Step();
        switch (expression)
        {
            case CallExpression call:
                return Merge(Call(call, isIgnored: false, state));
            case AssignmentExpression assignment:
                state = Evaluate(assignment.Value, state, assignment);
                Mention? target = outline.MentionOf(assignment.Target);
                return state is null || target is null ? state : Assign(target, assignment.Value, state);
            case UnaryExpression unary:
                return Evaluate(unary.Operand, state, reader);
            case BinaryExpression { Operator: BinaryOperator.And or BinaryOperator.Or } logic:
                return Merge(Logic(logic, state));
            case BinaryExpression binary:
                return SyntaxTree.Terms(binary)
                    .Aggregate<Expression, TState?>(state, (known, term) => Evaluate(term, known, reader, expands));
            default:
                return MentionReader.Variables(outline.Parts(expression, expands))
                    .Aggregate(state, (known, mention) => Read(mention, reader, known));
        }
    }

    /// <summary>The states in which a condition holds, and does not.</summary>
    protected readonly record struct Fork(TState? True, TState? False)
    {
        public Fork Swapped => new(False, True);
    }
}

/// <summary>Ends a walk that would take too long.</summary>
internal sealed class PathLimitException : Exception
{
    /// <summary>The statements and expressions that one check may visit.</summary>
    public const int Steps = 500_000;

    /// <summary>A statement counts once more for so many facts that are carried past it.</summary>
    public const int FactsPerStep = 8;
}
