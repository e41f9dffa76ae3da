using Tandem.Script.Diagnostics;
using Tandem.Script.Modules;
using Tandem.Script.Operands;
using Tandem.Script.Runtime;
using Tandem.Script.Syntax;
using Tandem.Script.Values;

namespace Tandem.Script.Binding;

/// <summary>Compiles calls of functions and routes.</summary>
internal sealed class CallCompiler(
    ExpressionCompiler expressions, CodeWriter code, Scope scope, DiagnosticBag diagnostics)
{
    public void Compile(CallExpression call)
    {
        Operand[] operands = expressions.CompileInOrder(call.Arguments, CompileArgument);
        if (call.Name == "route")
        {
            CompileRouteCall(call, operands);
            return;
        }

        Bound<FunctionDeclaration>[] overloads = [.. scope.Names.Find<FunctionDeclaration>(call.Name)];
        if (overloads.Length == 0)
        {
            Refusal unknown = scope.Names.Unknown<FunctionDeclaration>(MemberKind.Function, call.Name);
            diagnostics.Error(BindingCodes.UnknownFunction, unknown.Message, call.Span, help: unknown.Help);
        }
        else if (CheckCount(call, [.. overloads.Select(overload => overload.Declaration.Signature)]))
        {
            Bind(call, operands, overloads.First(overload => overload.Declaration.Signature.Accepts(operands.Length)));
        }
    }

    public bool CheckCount(CallExpression call, Signature[] signatures)
    {
        int count = call.Arguments.Count;
        if (signatures.Any(signature => signature.Accepts(count)))
        {
            return true;
        }

        Signature nearest = signatures.MinBy(signature => Math.Max(signature.Least - count, count - signature.Most))!;
        diagnostics.Error(
            BindingCodes.ArgumentCount,
            $"{call.Name} {nearest.Demand(count)}",
            call.Span,
            count < nearest.Least ? $"`{nearest.NameOf(count)}` is missing" : $"given {count}",
            string.Join(" or ", signatures.Select(signature => $"{call.Name}({signature.Spell()})")));
        return false;
    }

    private static WrittenArgument AsWritten(Operand operand, Expression written) =>
        new(operand, Spelling: written is VariableExpression variable ? new Text(variable.Text) : null);

    private Operand CompileArgument(Expression argument) =>
        argument is BareExpression bare ? new Constant(Text.From(bare.Text)) : expressions.Compile(argument);

    private void Bind(CallExpression call, Operand[] operands, Bound<FunctionDeclaration> bound)
    {
        FunctionDeclaration function = bound.Declaration;
        if ((function.Routes & RouteKinds.Of(code.Route)) == 0)
        {
            string message = $"{call.Name} cannot be used in {Route.Keyword(code.Route.Kind)}";
            diagnostics.Error(
                BindingCodes.WrongRoute, message, call.Span, help: $"it works in {RouteKinds.Describe(function.Routes)}");
        }

        var site = new CallSite(function.Signature, [.. operands.Zip(call.Arguments, AsWritten)], scope);
        scope.Warn = fault =>
            diagnostics.Warning(fault.Code ?? BindingCodes.BadArgument, fault.Message, call.Span, help: fault.Help);
        Invocation invocation = function.Bind(bound.Module, site);
        invocation = scope.Settings.WrapFunction.GetValueOrDefault(call.Name)?.Invoke(invocation) ?? invocation;
        scope.Warn = null;
        site.Refusals.RemoveAll(fault => fault.Refusal.IsConsequence && diagnostics.HasErrors);
        foreach ((int index, Refusal refusal) in site.Refusals)
        {
            string label = $"`{function.Signature.NameOf(index)}` of {call.Name}";
            diagnostics.Error(
                BindingCodes.BadArgument, refusal.Message, call.Arguments[index].Span, label, refusal.Help);
        }

        code.Add(new Instruction(bound.ModuleName == ModuleAttribute.Core ? OpCode.CallCore : OpCode.Call)
        {
            Invocation = scope.Settings.WrapCall?.Invoke(invocation) ?? invocation,
            Place = new Place(call.Span, code.Route, call.Name, site.Operands),
        });
    }

    private void CompileRouteCall(CallExpression call, Operand[] operands)
    {
        if (!CheckCount(call, [new Signature(["name"], 1)]))
        {
            return;
        }

        if (operands[0] is not Constant constant)
        {
            code.Add(OpCode.CallNamedRoute, call.Span, operands[0]);
            return;
        }

        Text name = constant.Value.ToText(new Arena(blockSize: 0));
        Route? route = scope.Routes.FindSubRoute(name.Span);
        if (route is null)
        {
            Refusal missing = scope.Routes.Missing(BlockKind.Route, name.ToString());
            diagnostics.Error(BindingCodes.Route, missing.Message, call.Arguments[0].Span, help: missing.Help);
        }

        code.Add(new Instruction(OpCode.CallRoute) { Route = route, Place = code.At(call.Span, name.ToString()) });
    }
}
