namespace Tandem.Script.Syntax;

/// <summary>Lists the nodes of a tree in the order written. It does not recurse, since a chain may be long.</summary>
internal static class SyntaxTree
{
    /// <summary>The statements and all those inside them.</summary>
    public static IEnumerable<Statement> Statements(IEnumerable<Statement> body) =>
        Descend(body, statement => Blocks(statement).SelectMany(block => block));

    public static IEnumerable<Expression> Expressions(IEnumerable<Statement> body) =>
        Descend(Statements(body).Select(ExpressionOf).OfType<Expression>(), Operands);

    /// <summary>The expression and all those inside it.</summary>
    public static IEnumerable<Expression> Expressions(Expression expression) => Descend([expression], Operands);

    /// <summary>The terms of a chain of one operator.</summary>
    public static List<Expression> Terms(BinaryExpression chain)
    {
        var terms = new List<Expression>();
        Expression rest = chain;
        while (rest is BinaryExpression link && link.Operator == chain.Operator)
        {
            terms.Add(link.Right);
            rest = link.Left;
        }

        terms.Add(rest);
        terms.Reverse();
        return terms;
    }

    public static IEnumerable<IReadOnlyList<Statement>> Blocks(Statement statement) => statement switch
    {
        IfStatement branch => [branch.Then, branch.Else],
        WhileStatement loop => [loop.Body],
        SwitchStatement choice => choice.Cases.Select(option => option.Body),
        _ => [],
    };

    private static Expression? ExpressionOf(Statement statement) => statement switch
    {
        ExpressionStatement action => action.Expression,
        IfStatement branch => branch.Condition,
        WhileStatement loop => loop.Condition,
        SwitchStatement choice => choice.Subject,
        LeaveStatement leave => leave.Value,
        _ => null,
    };

    private static IEnumerable<Expression> Operands(Expression expression) => expression switch
    {
        CallExpression call => call.Arguments,
        AssignmentExpression assignment => [assignment.Target, assignment.Value],
        UnaryExpression unary => [unary.Operand],
        BinaryExpression binary => [binary.Left, binary.Right],
        _ => [],
    };

    private static IEnumerable<T> Descend<T>(IEnumerable<T> roots, Func<T, IEnumerable<T>> children)
    {
        var pending = new Stack<T>(roots.Reverse());
        while (pending.TryPop(out T? node))
        {
            yield return node;
            foreach (T child in children(node).Reverse())
            {
                pending.Push(child);
            }
        }
    }
}
