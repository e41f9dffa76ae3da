using Tandem.Patterns;
using Tandem.Script.Diagnostics;
using Tandem.Script.Modules;
using Tandem.Script.Operands;
using Tandem.Script.Runtime;
using Tandem.Script.Syntax;

namespace Tandem.Script.Binding;

/// <summary>Compiles the statements of one route.</summary>
internal sealed class StatementCompiler(CodeWriter code, Scope scope, BareNames bareNames, DiagnosticBag diagnostics)
{
    private readonly ExpressionCompiler _expressions = new(code, scope, bareNames, diagnostics);

    // The jumps out of the innermost loop or switch.
    private List<Instruction>? _breaks;

    // Whether a call so far may have the rest of its block resumed, which a `break` must then end.
    private bool _isResumable;

    public void CompileRoute(IReadOnlyList<Statement> body)
    {
        Compile(body);
        code.Add(OpCode.End, code.Route.Span);
    }

    private void Compile(IReadOnlyList<Statement> block)
    {
        List<Instruction> resumable = [];
        CompilePart(block, resumable);
        CloseBlock(resumable);
    }

    /// <summary>Collects the calls after which the block may be resumed.</summary>
    private void CompilePart(IReadOnlyList<Statement> statements, List<Instruction> resumable)
    {
        foreach (Statement statement in diagnostics.UntilFull(statements))
        {
            int live = code.LiveTemporaries;
            Compile(statement);
            code.LiveTemporaries = live;
            if (statement is ExpressionStatement { Expression: CallExpression call } && ResumesBlock(call))
            {
                resumable.Add(code.Last);
                _isResumable = true;
            }
        }
    }

    private bool ResumesBlock(CallExpression call) =>
        !diagnostics.HasErrors
        && scope.Names.Find<FunctionDeclaration>(call.Name)
            .Any(function => function.Declaration.Traits.OfType<ResumesBlockAttribute>().Any());

    private void CloseBlock(List<Instruction> resumable)
    {
        resumable.RemoveAll(call => call == code.Last);
        if (resumable is [var first, ..])
        {
            code.Land([code.Add(OpCode.Fence, first.Place.Span), .. resumable]);
        }
    }

    private void Compile(Statement statement)
    {
        switch (statement)
        {
            case ExpressionStatement action:
                _expressions.Compile(action.Expression);
                break;
            case IfStatement branch:
                CompileIf(branch);
                break;
            case WhileStatement loop:
                CompileWhile(loop);
                break;
            case SwitchStatement choice:
                CompileSwitch(choice);
                break;
            case BreakStatement when _breaks is not null:
                _breaks.Add(code.Add(_isResumable ? OpCode.Fence : OpCode.Jump, statement.Span));
                break;
            case BreakStatement:
                // Outside a loop or switch it leaves the route, as it did before there was `return`.
                code.Add(OpCode.End, statement.Span, new Constant(0));
                break;
            case LeaveStatement { Kind: LeaveKind.Return } leave:
                code.Add(
                    OpCode.Return,
                    leave.Span,
                    leave.Value is null ? new Constant(1) : _expressions.Compile(leave.Value));
                break;
            case LeaveStatement leave:
                code.Add(leave.Kind == LeaveKind.Exit ? OpCode.Exit : OpCode.Drop, leave.Span);
                break;
        }
    }

    /// <summary>Gives the jumps that are taken when it does not hold.</summary>
    private List<Instruction> CompileCondition(Expression condition, Place statement)
    {
        int start = code.Position;
        List<Instruction> otherwise = _expressions.CompileJump(condition, when: false);
        code.MarkDecisions(start, otherwise, statement);
        return otherwise;
    }

    private void CompileIf(IfStatement branch)
    {
        // A chain of `else if` is walked in a loop, so that its links cost no stack.
        var ends = new List<Instruction>();
        while (true)
        {
            List<Instruction> otherwise = CompileCondition(branch.Condition, code.At(branch.Span, "if"));
            Compile(branch.Then);
            if (branch.Else.Count > 0)
            {
                ends.Add(code.Add(OpCode.Jump, branch.Span));
            }

            code.Land(otherwise);
            if (branch.Else is not [IfStatement next])
            {
                break;
            }

            branch = next;
        }

        Compile(branch.Else);
        code.Land(ends);
    }

    private void CompileWhile(WhileStatement loop)
    {
        int turns = code.NewTemporary();
        code.Store(turns, new Constant(0), loop.Span);
        int start = code.Position;
        List<Instruction>? outer = _breaks;
        _breaks = CompileCondition(loop.Condition, code.At(loop.Span, "while"));
        _breaks.Add(code.Add(new Instruction(OpCode.CountLoop) { Temporary = turns, Place = code.At(loop.Span) }));
        Compile(loop.Body);
        code.Add(OpCode.Jump, loop.Span).Target = start;
        code.Land(_breaks);
        _breaks = outer;
    }

    private void CompileSwitch(SwitchStatement choice)
    {
        var table = new SwitchTable();
        Operand subject = _expressions.Compile(choice.Subject);
        var dispatch =
            new Instruction(OpCode.Switch) { Operand = subject, Cases = table, Place = code.At(choice.Span) };
        List<Instruction>? outer = _breaks;
        _breaks = [code.Add(dispatch)];
        List<Instruction> resumable = [];
        foreach (SwitchCase option in choice.Cases)
        {
            if (option.Label is not null)
            {
                AddLabel(table, option, option.Label);
            }
            else if (_breaks.Remove(dispatch))
            {
                code.Land(dispatch);
            }
            else
            {
                diagnostics.Error(BindingCodes.BadLabel, "this switch has a `default` already", option.Span);
            }

            CompilePart(option.Body, resumable);
        }

        CloseBlock(resumable);
        code.Land(_breaks);
        _breaks = outer;
    }

    private void AddLabel(SwitchTable table, SwitchCase option, Expression label)
    {
        string? fault = null;
        if (_expressions.Compile(label) is not Constant { Value: var value })
        {
            fault = "a `case` label must be constant";
        }
        else if (value.IsNumber ? table.HasStrings : table.HasNumbers)
        {
            fault = "the labels of a switch must be all numbers or all strings";
        }
        else if (value.IsNumber)
        {
            fault = table.Add(value.Number, code.Position) ? null : $"this switch has a `case {value}` already";
        }
        else if (!option.IsPattern)
        {
            table.Add(value.Text, null, code.Position);
        }
        else if (Pattern.TryCompile(value.Text.Span, PatternOptions.None, out Pattern? pattern, out string? error))
        {
            table.Add(value.Text, pattern, code.Position);
        }
        else
        {
            fault = $"`{value}` is not a valid pattern: {error}";
        }

        if (fault is not null)
        {
            diagnostics.Error(BindingCodes.BadLabel, fault, label.Span);
        }
    }
}
