using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace Tandem.Generators;

/// <summary>Copies into a declaration the attributes that tell the checks what its member does.</summary>
internal static class TraitWriter
{
    /// <summary>An object initializer, or nothing if the member has no traits.</summary>
    public static string Write(ISymbol member)
    {
        if (member is not IMethodSymbol method)
        {
            return "";
        }

        List<string> traits = [.. Traits(method.ContainingType, -1), .. Traits(method, -1)];
        IParameterSymbol[] arguments = [.. method.Parameters.Skip(CallWriter.MachineArgument(method).Length)];
        for (int i = 0; i < arguments.Length; i++)
        {
            traits.AddRange(Traits(arguments[i], i));
            if (arguments[i].Type.WithoutNull().Name == "WritableVariable")
            {
                traits.Add($"new AssignedAttribute {{ Argument = {i} }}");
            }
        }

        return traits.Count == 0 ? "" : $" {{ Traits = [{string.Join(", ", traits)}] }}";
    }

    private static IEnumerable<string> Traits(ISymbol symbol, int argument) =>
        from attribute in symbol.GetAttributes()
        where IsTrait(attribute.AttributeClass)
        let values = attribute.ConstructorArguments.Select(value => value.ToCSharpString())
        let members = attribute.NamedArguments.Select(named => $"{named.Key} = {named.Value.ToCSharpString()}, ")
        select $"new {attribute.AttributeClass!.Spell()}({string.Join(", ", values)}) "
            + $"{{ {string.Concat(members)}Argument = {argument} }}";

    private static bool IsTrait(INamedTypeSymbol? type) =>
        type is not null && (type.Name == "TraitAttribute" || IsTrait(type.BaseType));
}
