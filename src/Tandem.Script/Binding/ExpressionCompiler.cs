using Tandem.Patterns;
using Tandem.Script.Diagnostics;
using Tandem.Script.Modules;
using Tandem.Script.Operands;
using Tandem.Script.Runtime;
using Tandem.Script.Syntax;
using Tandem.Script.Values;
using Tandem.Script.Variables;

namespace Tandem.Script.Binding;

/// <summary>
/// Compiles expressions. Each call becomes an instruction of its own, so that a run can park there; what stands to
/// its left is saved in a temporary first. The rest is left as an operand for the instruction that uses the value.
/// </summary>
internal sealed class ExpressionCompiler
{
    private readonly CodeWriter _code;
    private readonly Scope _scope;
    private readonly BareNames _bareNames;
    private readonly DiagnosticBag _diagnostics;
    private readonly CallCompiler _calls;

    public ExpressionCompiler(CodeWriter code, Scope scope, BareNames bareNames, DiagnosticBag diagnostics)
    {
        _code = code;
        _scope = scope;
        _bareNames = bareNames;
        _diagnostics = diagnostics;
        _calls = new CallCompiler(this, code, scope, diagnostics);
    }

    /// <summary>What stands in for a faulty expression, so that it causes no second error.</summary>
    private static Operand Faulty => new Format([]);

    public Operand Compile(Expression expression) => expression switch
    {
        NumberExpression number => new Constant(number.Value),
        StringExpression text => new Constant(new Text(text.Value)),
        BareExpression bare => CompileBare(bare),
        VariableExpression variable => (Operand?)CompileVariable(variable) ?? Faulty,
        SelectExpression select => CompileSelect(new Text(select.Text), select.Span),
        AssignmentExpression assignment => CompileAssignment(assignment),
        UnaryExpression unary => Operators.Bind(unary.Operator, Compile(unary.Operand)),
        BinaryExpression binary => CompileBinary(binary),
        CallExpression call when IsBuiltIn(call) => CompileBuiltIn(call),
        CallExpression call => CompileCall(call, _scope.Settings.CallsGiveReturnCode),
        _ => throw new ArgumentOutOfRangeException(nameof(expression)),
    };

    /// <summary>Gives the jumps that are taken when the condition is as wanted, for the caller to land.</summary>
    public List<Instruction> CompileJump(Expression condition, bool when)
    {
        if (condition is UnaryExpression { Operator: UnaryOperator.Not } not)
        {
            return CompileJump(not.Operand, !when);
        }

        if (condition is not BinaryExpression { Operator: BinaryOperator.And or BinaryOperator.Or } logic)
        {
            return [_code.Add(when ? OpCode.JumpIfTrue : OpCode.JumpIfFalse, condition.Span, Compile(condition))];
        }

        // The outcome of a term that decides the whole chain.
        bool decisive = logic.Operator == BinaryOperator.Or;
        List<Expression> terms = SyntaxTree.Terms(logic);
        List<Instruction> early = [.. terms.SkipLast(1).SelectMany(term => CompileJump(term, decisive))];
        List<Instruction> last = CompileJump(terms[^1], when);
        if (decisive == when)
        {
            return [.. early, .. last];
        }

        _code.Land(early);
        return last;
    }

    /// <summary>Compiles several expressions that are evaluated from left to right.</summary>
    public Operand[] CompileInOrder(IReadOnlyList<Expression> expressions, Func<Expression, Operand> compile)
    {
        int lastAction = expressions.Count - 1;
        while (lastAction >= 0 && !HasAction(expressions[lastAction]))
        {
            lastAction--;
        }

        var operands = new Operand[expressions.Count];
        for (int i = 0; i < operands.Length; i++)
        {
            operands[i] = compile(expressions[i]);
            if (i < lastAction)
            {
                operands[i] = _code.Save(operands[i], expressions[i].Span);
            }
        }

        return operands;
    }

    public static bool IsBuiltIn(CallExpression call) => call.Name is "strlen" or "strempty" or "selval";

    private static bool HasAction(Expression expression) => expression switch
    {
        AssignmentExpression => true,
        CallExpression call => !IsBuiltIn(call) || call.Arguments.Any(HasAction),
        UnaryExpression unary => HasAction(unary.Operand),
        BinaryExpression binary => SyntaxTree.Terms(binary).Any(HasAction),
        _ => false,
    };

    private Keyword? FindKeyword(Expression expression)
    {
        if (expression is BareExpression bare)
        {
            foreach (Bound<KeywordDeclaration> found in _scope.Names.Find<KeywordDeclaration>(bare.Text))
            {
                return found.Declaration.Bind(found.Module);
            }
        }

        return null;
    }

    private Operand CompileBare(BareExpression bare)
    {
        if (FindKeyword(bare) is { } keyword)
        {
            return keyword;
        }

        // An address, host or socket stands for its own text. A plain word is far more often a missing define.
        if (bare.Text.AsSpan().ContainsAny('.', ':'))
        {
            return new Constant(Text.From(bare.Text));
        }

        IEnumerable<string> keywords = _scope.Names.All<KeywordDeclaration>().Select(known => known.Declaration.Name);
        string help = Suggestion.Nearest(bare.Text, keywords.Concat(_scope.Defines.Keys)) is { } nearest
            ? $"did you mean `{nearest}`?"
            : "put it in quotes if it is a string, or give it a value with #!define";
        return Report(BindingCodes.BadOperand, new Refusal($"`{bare.Text}` is not defined", help), bare.Span);
    }

    private ShownSelect CompileSelect(Text text, SourceSpan span) =>
        new(Check(_scope.Names.BindSelect(text, _scope), BindingCodes.BadVariable, span), text.ToString());

    private Variable? CompileVariable(VariableExpression written, bool isAssigned = false)
    {
        if (Variable.Parse(new Text(written.Text), _scope).TryGet(out Variable? variable, out Refusal? refusal))
        {
            return variable;
        }

        variable = _bareNames.Bind(written, refusal, isAssigned);
        if (variable is null)
        {
            Report(BindingCodes.BadVariable, refusal, written.Span);
        }

        variable?.Spelling = new Text(written.Text).ToString();
        return variable;
    }

    private CallResult CompileAssignment(AssignmentExpression assignment)
    {
        // A call gives its return code only when it is assigned as it stands.
        Operand value = assignment.Value switch
        {
            CallExpression call when !IsBuiltIn(call) => CompileCall(call, asCode: true),
            SelectExpression select => new EmptyIfNull(Compile(select)),
            _ => Compile(assignment.Value),
        };
        string name = new Text(assignment.Target.Text).ToString();
        Variable? target = CompileVariable(assignment.Target, isAssigned: true);
        if (target is { CanSet: false })
        {
            var refusal = new Refusal($"`{name}` is read-only", "keep the value in a `$var(name)` or an `$avp(name)`");
            Report(BindingCodes.ReadOnly, refusal, assignment.Target.Span);
        }

        Place place = _code.At(assignment.Target.Span, name);
        _code.Add(new Instruction(OpCode.Assign) { Variable = target, Operand = value, Place = place });
        return new CallResult(asCode: false);
    }

    private CallResult CompileCall(CallExpression call, bool asCode)
    {
        _calls.Compile(call);
        return new CallResult(asCode);
    }

    private Operand CompileBuiltIn(CallExpression call)
    {
        Signature signature = call.Name == "selval" ? new(["condition", "a", "b"], 3) : new(["string"], 1);
        if (!_calls.CheckCount(call, [signature]))
        {
            return Faulty;
        }

        if (call.Name != "selval")
        {
            Operand text = Compile(call.Arguments[0]);
            return call.Name == "strlen"
                ? new Unary(text, static (value, arena) => value.ToText(arena).Length)
                : new Unary(text, static (value, arena) => value.ToText(arena).IsEmpty ? 1 : 0);
        }

        return HasAction(call)
            ? CompileChoice(call.Arguments[0], () => Compile(call.Arguments[1]), () => Compile(call.Arguments[2]))
            : new Choice(Compile(call.Arguments[0]), Compile(call.Arguments[1]), Compile(call.Arguments[2]));
    }

    private Temporary CompileChoice(Expression condition, Func<Operand> whenTrue, Func<Operand> whenFalse)
    {
        int result = _code.NewTemporary();
        List<Instruction> otherwise = CompileJump(condition, when: false);
        _code.Store(result, whenTrue(), condition.Span);
        Instruction end = _code.Add(OpCode.Jump, condition.Span);
        _code.Land(otherwise);
        _code.Store(result, whenFalse(), condition.Span);
        _code.Land(end);
        return new Temporary(result);
    }

    private Operand CompileBinary(BinaryExpression binary, bool isNegated = false)
    {
        switch (binary.Operator)
        {
            case BinaryOperator.And or BinaryOperator.Or:
                return CompileChoice(binary, () => new Constant(1), () => new Constant(0));
            case BinaryOperator.Add:
                return Operators.Sum(CompileInOrder(SyntaxTree.Terms(binary), Compile));
            case BinaryOperator.NotEqual:
                return new Not(CompileBinary(binary with { Operator = BinaryOperator.Equal }, isNegated: true));
            case BinaryOperator.Equal when IsNull(binary.Right):
                return new Not(new IsDefined(Compile(binary.Left)));
        }

        if (binary.Operator >= BinaryOperator.Equal && CompileKeywordComparison(binary) is { } comparison)
        {
            return comparison;
        }

        Operand[] sides = CompileInOrder([binary.Left, binary.Right], Compile);

        // As in Kamailio, the number 0 is neither == "" nor != "" (empty-string-and-zero.flow).
        bool isEmpty = sides[1] is Constant { Value: { IsText: true, Text.IsEmpty: true } };
        if (isEmpty && !isNegated && binary.Operator == BinaryOperator.Equal)
        {
            return new TextEquality(sides[0], sides[1]);
        }

        return Check(
            Operators.Bind(binary.Operator, sides[0], sides[1], _scope), BindingCodes.BadOperand, binary.Right.Span);
    }

    private static bool IsNull(Expression expression) =>
        expression is VariableExpression variable && variable.Text.AsSpan().SequenceEqual("$null"u8);

    private Operand? CompileKeywordComparison(BinaryExpression binary)
    {
        (Expression left, Expression right) = (binary.Left, binary.Right);
        if (binary.Operator == BinaryOperator.Equal && FindKeyword(left) is null && FindKeyword(right) is not null)
        {
            (left, right) = (right, left);
        }

        if (FindKeyword(left) is not { } keyword)
        {
            return null;
        }

        // Beside a keyword a word is a value: method == INVITE.
        Operand other = right is BareExpression bare && FindKeyword(bare) is null
            ? new Constant(Text.From(bare.Text))
            : Compile(right);
        Parsed<Operand> bound = keyword.Compare(binary.Operator, other, _scope)
            ?? Operators.Bind(binary.Operator, keyword, other, _scope);
        Operand comparison = Check(bound, BindingCodes.BadOperand, right.Span);
        return comparison is not Condition
            ? comparison
            : new ShownComparison(comparison, keyword, ((BareExpression)left).Text);
    }

    private Operand Check(Parsed<Operand> parsed, string code, SourceSpan span) =>
        parsed.TryGet(out Operand? operand, out Refusal? refusal) ? operand : Report(code, refusal, span);

    private Operand Report(string code, Refusal refusal, SourceSpan span)
    {
        if (!(refusal.IsConsequence && _diagnostics.HasErrors))
        {
            _diagnostics.Error(code, refusal.Message, span, help: refusal.Help);
        }

        return Faulty;
    }
}
