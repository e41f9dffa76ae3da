using System.Text;
using Microsoft.CodeAnalysis;
using static Tandem.Generators.Symbols;

namespace Tandem.Generators;

/// <summary>Writes the signature of a function, transformation or command, and the code that calls it.</summary>
internal sealed class CallWriter(Action<ISymbol, string> report)
{
    private const string Indent = "\n                ";

    /// <summary>The run, if the method takes it first.</summary>
    public static string[] MachineArgument(IMethodSymbol method) =>
        method.Parameters.FirstOrDefault()?.Type is { } type && type.IsMachine() ? [$"({type.Spell()})machine"] : [];

    public string Function(IMethodSymbol method)
    {
        string[] lead = MachineArgument(method);
        IParameterSymbol[] parameters = [.. method.Parameters.Skip(lead.Length)];
        string call = Call(method, lead, parameters.Length);
        string finish = method.ReturnType switch
        {
            { SpecialType: SpecialType.System_Void } => $"{call}; return 1;",
            { SpecialType: SpecialType.System_Boolean } => $"return {call} ? 1 : -1;",
            { Name: "ValueTask" } => $"return machine.Await({call});",
            _ => $"return {call};",
        };
        return Binder(parameters, "machine", "", "-1", finish);
    }

    public string Transformation(IMethodSymbol method)
    {
        string[] lead = MachineArgument(method);
        bool takesText = method.Parameters[lead.Length].Type.Name == "Text";
        string guard = takesText ? "if (input.IsNull) return Value.Failed;" : "";
        IParameterSymbol[] parameters = [.. method.Parameters.Skip(lead.Length + 1)];
        string call = Call(method, [.. lead, takesText ? "input.ToText(machine.Arena)" : "input"], parameters.Length);
        return Binder(parameters, "(machine, input)", guard, "Value.Failed", $"return {call};");
    }

    public string Rpc(IMethodSymbol method)
    {
        string[] lead = method.Parameters.FirstOrDefault()?.Type.Name == "RpcCall" ? ["call"] : [];
        IParameterSymbol[] parameters = [.. method.Parameters.Skip(lead.Length)];
        string call = $"{method.Access()}({string.Join(", ", [.. lead, .. parameters.Select(RpcArgument)])})";
        string body = method.ReturnType switch
        {
            { SpecialType: SpecialType.System_Void } =>
                $"{{ {call}; return new(global::Tandem.Proxy.Rpc.RpcValue.None); }}",
            { Name: "ValueTask" } => call,
            _ => $"new({call})",
        };
        return $"{Signature(parameters)}, static (self, call) => {body}";
    }

    private static string Call(IMethodSymbol method, string[] lead, int count) =>
        $"{method.Access()}({string.Join(", ", [.. lead, .. Enumerable.Range(0, count).Select(i => $"value{i}")])})";

    private static ITypeSymbol ElementOf(IParameterSymbol parameter) =>
        (parameter.Type is IArrayTypeSymbol array && parameter.IsParams ? array.ElementType : parameter.Type).WithoutNull();

    private string RpcArgument(IParameterSymbol parameter, int index)
    {
        string conversion = Convert(parameter, "RpcValue");
        if (parameter.IsParams)
        {
            return $"call.Rest({index}, call.{conversion})";
        }

        string read = $"call.{conversion}({index})";
        return parameter.IsOptional ? $"call.Count > {index} ? {read} : {Default(parameter)}" : read;
    }

    private static string Default(IParameterSymbol parameter)
    {
        bool isNull = parameter.Type.IsReferenceType && parameter.ExplicitDefaultValue is null;
        return $"({parameter.Type.Spell()}{(isNull ? "?" : "")})({DefaultOf(parameter)})";
    }

    private static string Expansions(IParameterSymbol parameter) =>
        (parameter.Attributes("Literal").Any() ? "Expansions.None" : "Expansions.Variables")
        + (parameter.Attributes("PercentFormat").Any() ? " | Expansions.PercentFormats" : "")
        + (parameter.Attributes("SerName").Any() ? " | Expansions.SerNames" : "");

    private string Convert(IParameterSymbol parameter, params string[] ownTypes)
    {
        string? conversion = ElementOf(parameter).Conversion(ownTypes);
        if (conversion is null)
        {
            report(parameter, $"An argument cannot be of type {parameter.Type.Name}");
        }

        return conversion ?? "String";
    }

    /// <summary>The outer lambda runs at load and converts what is constant; the inner one runs at each call.</summary>
    private string Binder(IParameterSymbol[] parameters, string header, string guard, string failure, string finish)
    {
        var bind = new StringBuilder();
        var read = new StringBuilder(guard);
        for (int i = 0; i < parameters.Length; i++)
        {
            IParameterSymbol parameter = parameters[i];
            string conversion = Convert(parameter, "Text", "Value", "Variable", "WritableVariable", "Format");
            string expansions = Expansions(parameter);
            string argument = parameter.IsParams
                ? $"site.Rest({i}, index => site.{conversion}(index, {expansions}))"
                : $"site.{conversion}({i}, {expansions})";
            if (parameter.IsOptional)
            {
                bind.Append($"{Indent}var argument{i} = site.Count > {i} ? {argument} : null;");
                read.Append($"{Indent}    var value{i} = {Default(parameter)};");
                read.Append($"{Indent}    if (argument{i} is not null) ");
                read.Append(
                    $"{{ if (!argument{i}.TryRead(machine, out var given)) return {failure}; value{i} = given; }}");
            }
            else
            {
                bind.Append($"{Indent}var argument{i} = {argument};");
                read.Append($"{Indent}    if (!argument{i}.TryRead(machine, out var value{i})) return {failure};");
            }
        }

        return $"{Signature(parameters)}, static (self, site) => {{{bind}"
            + $"{Indent}return {header} => {{ {read}{Indent}    {finish} }}; }}";
    }
}
