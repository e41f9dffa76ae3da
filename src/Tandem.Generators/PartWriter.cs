using System.Text;
using Microsoft.CodeAnalysis;
using static Tandem.Generators.Symbols;

namespace Tandem.Generators;

/// <summary>
/// Writes the <c>ModulePart</c> of one class: how it is constructed, and a declaration for each member.
/// </summary>
internal sealed class PartWriter(INamedTypeSymbol module, Action<ISymbol, string> report)
{
    private readonly StringBuilder _source = new();
    private readonly CallWriter _calls = new(report);

    public string Write()
    {
        string name = Quote((string)module.Attributes("Module").First().ConstructorArguments[0].Value!);
        _source.Append($"        new({name}, typeof({module.Spell()}), {Constructor()}, static () =>\n        [\n");
        foreach (ISymbol member in module.GetMembers())
        {
            WriteMember(member);
        }

        foreach (string parameter in module.Attributes("NoEffect").SelectMany(Symbols.Names))
        {
            Add($"new NoEffectDeclaration({Quote(parameter)})");
        }

        foreach (AttributeData refused in module.Attributes("Refused"))
        {
            string details = $"{Quote((string)refused.ConstructorArguments[1].Value!)}, "
                + $"(MemberKind){refused.ConstructorArguments[0].Value}, {Quote((string?)refused.Named("Unless"))}";
            Add(refused.Names().Select(each => $"new RefusedDeclaration({Quote(each)}, {details})"));
        }

        return _source.Append("        ]),\n").ToString();
    }

    private string Constructor()
    {
        if (module.IsStatic)
        {
            return "null";
        }

        IEnumerable<string> arguments = module.InstanceConstructors[0].Parameters.Select(parameter =>
        {
            string lookup = parameter.NullableAnnotation == NullableAnnotation.Annotated ? "Find" : "Require";
            return $"modules.{lookup}<{parameter.Type.Spell()}>()";
        });
        return $"static modules => new {module.Spell()}({string.Join(", ", arguments)})";
    }

    private void WriteMember(ISymbol member)
    {
        foreach (AttributeData parameter in member.Attributes("Parameter"))
        {
            Declare("ParameterDeclaration", parameter.Names(), member, Parameter(member, parameter));
        }

        if (member is not IMethodSymbol method)
        {
            return;
        }

        foreach (AttributeData function in method.Attributes("Function"))
        {
            string routes = $"(Routes){function.ConstructorArguments[1].Value}";
            string name = (string)function.ConstructorArguments[0].Value!;
            Declare("FunctionDeclaration", [name], method, $"{routes}, {_calls.Function(method)}");
        }

        Declare("TransformationDeclaration", "Transformation", method, _ => _calls.Transformation(method));
        Declare("global::Tandem.Proxy.Rpc.RpcDeclaration", "Rpc", method, _ => _calls.Rpc(method));
        Declare("VariableDeclaration", "Variable", method, names => Variable(method, names));
        Declare("SelectDeclaration", "Select", method, _ => $"static (self, site) => {method.Access()}(site)");
        Declare("KeywordDeclaration", "Keyword", method, _ => $"static self => {method.Access()}()");
        foreach (string name in method.Attributes("Setter").Select(SetterName))
        {
            if (!module.GetMembers().SelectMany(other => other.Attributes("Variable")).Any(known => known.Names().Contains(name)))
            {
                report(method, $"This class has no [Variable(\"{name}\")] for the setter");
            }
        }
    }

    private static string SetterName(AttributeData setter) => (string)setter.ConstructorArguments[0].Value!;

    private string Variable(IMethodSymbol getter, string[] names)
    {
        if (getter.Parameters.Length == 1 && getter.Parameters[0].Type.Name == "VariableSite")
        {
            return $"true, static (self, site) => {getter.Access()}(site)";
        }

        string get = $"machine => {getter.Access()}({string.Join(", ", CallWriter.MachineArgument(getter))})";
        string set = "null";
        IMethodSymbol? setter = module.GetMembers().OfType<IMethodSymbol>()
            .FirstOrDefault(method => method.Attributes("Setter").Select(SetterName).Any(names.Contains));
        if (setter is not null)
        {
            string call = $"{setter.Access()}({string.Join(", ", [.. CallWriter.MachineArgument(setter), "value"])})";
            set = "(machine, value) => " + (setter.ReturnsVoid ? $"{{ {call}; return true; }}" : call);
        }

        return $"false, static (self, site) => new ComputedVariable({get}, {set})";
    }

    private string Parameter(ISymbol member, AttributeData attribute)
    {
        ITypeSymbol type = (member is IMethodSymbol method ? method.Parameters[0].Type : ((IPropertySymbol)member).Type)
            .WithoutNull();
        string? conversion = type.SpecialType == SpecialType.System_Boolean ? "Bool" : type.Conversion("Text", "Value");
        string Bound(string name, string limit) =>
            attribute.Named(name)?.ToString() ?? $"{conversion!.ToLowerInvariant()}.{limit}";
        string value = conversion switch
        {
            "Int" or "Long" => $"({type.Spell()})site.Long({Bound("Min", "MinValue")}, {Bound("Max", "MaxValue")})",
            null => "site",
            _ => $"site.{conversion}()",
        };
        if (conversion is null && type.Name != "ParameterSite")
        {
            report(member, $"A parameter cannot be of type {type.Name}");
        }

        string set = member is IMethodSymbol ? $"{member.Access()}({value})" : $"{member.Access()} = {value}";
        string get = conversion switch
        {
            _ when attribute.Named("Runtime") is not true => "null",
            "Bool" => $"static self => {member.Access()} ? 1 : 0",
            "String" => $"static self => Text.From({member.Access()} ?? \"\")",
            _ => $"static self => {member.Access()}",
        };
        return $"static (self, site) => {set}, {get}";
    }

    private void Declare(string type, string attribute, IMethodSymbol method, Func<string[], string> details)
    {
        foreach (string[] names in method.Attributes(attribute).Select(Symbols.Names))
        {
            Declare(type, names, method, details(names));
        }
    }

    private void Declare(string type, string[] names, ISymbol member, string details) =>
        Add(names.Select(name => $"new {type}({Quote(name)}, {member.Summary()}, {details}){TraitWriter.Write(member)}"));

    private void Add(params IEnumerable<string> declarations)
    {
        foreach (string declaration in declarations)
        {
            _source.Append("            ").Append(declaration).Append(",\n");
        }
    }
}
