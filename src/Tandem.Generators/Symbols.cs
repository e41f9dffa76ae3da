using System.Net;
using System.Text;
using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace Tandem.Generators;

/// <summary>Reads attributes, types and comments off the compiler's symbols, and spells them as C#.</summary>
internal static class Symbols
{
    public static IEnumerable<AttributeData> Attributes(this ISymbol symbol, string name) =>
        symbol.GetAttributes().Where(attribute => attribute.AttributeClass?.Name == name + "Attribute");

    /// <summary>The strings of an attribute's closing <c>params</c> array.</summary>
    public static string[] Names(this AttributeData attribute) =>
        [.. attribute.ConstructorArguments.Last().Values.Select(name => (string)name.Value!)];

    public static object? Named(this AttributeData attribute, string name) =>
        attribute.NamedArguments.FirstOrDefault(argument => argument.Key == name).Value.Value;

    public static string Spell(this ITypeSymbol type) => type.ToDisplayString(SymbolDisplayFormat.FullyQualifiedFormat);

    public static string Quote(string? text) => text is null ? "null" : SymbolDisplay.FormatLiteral(text, quote: true);

    public static ITypeSymbol WithoutNull(this ITypeSymbol type) =>
        type is INamedTypeSymbol { OriginalDefinition.SpecialType: SpecialType.System_Nullable_T } nullable
            ? nullable.TypeArguments[0]
            : type.WithNullableAnnotation(NullableAnnotation.NotAnnotated);

    public static bool IsMachine(this ITypeSymbol? type) =>
        type is not null && (type.Name == "Machine" || type.BaseType.IsMachine());

    /// <summary>The name of the method of a site that converts to this type, or null if there is none.</summary>
    public static string? Conversion(this ITypeSymbol type, params string[] ownTypes) => type.SpecialType switch
    {
        SpecialType.System_Int32 => "Int",
        SpecialType.System_Int64 => "Long",
        SpecialType.System_String => "String",
        _ when ownTypes.Contains(type.Name) => type.Name,
        _ when type.AllInterfaces.Any(contract => contract.Name == "IArgument") => $"Parse<{type.Spell()}>",
        _ => null,
    };

    public static string DefaultOf(IParameterSymbol parameter) => parameter.ExplicitDefaultValue is { } value
        ? SymbolDisplay.FormatPrimitive(value, quoteStrings: true, useHexadecimalNumbers: false)
        : "default";

    /// <summary>The summary comment as a quoted line of plain text.</summary>
    public static string Summary(this ISymbol symbol)
    {
        string comment = symbol.GetDocumentationCommentXml() ?? "";
        string text = Regex.Match(comment, "<summary>(.*?)</summary>", RegexOptions.Singleline).Groups[1].Value;
        text = Regex.Replace(text, "<paramref name=\"(.*?)\" */>", name => $"`{SnakeCase(name.Groups[1].Value)}`");
        text = Regex.Replace(text, "<see cref=\"(?:[^\"(]*[.:])?(\\w+)[^\"]*\" */>", "$1");
        text = Regex.Replace(Regex.Replace(text, "</?c>", "`"), "<.*?>", "");
        return Quote(WebUtility.HtmlDecode(Regex.Replace(text, @"\s+", " ").Trim()));
    }

    public static string SnakeCase(string name)
    {
        var text = new StringBuilder();
        foreach (char letter in name)
        {
            text.Append(char.IsUpper(letter) ? "_" + char.ToLowerInvariant(letter) : letter);
        }

        return text.ToString();
    }

    public static string Signature(IReadOnlyList<IParameterSymbol> parameters)
    {
        string names = string.Join(", ", parameters.Select(parameter => Quote(SnakeCase(parameter.Name))));
        int least = parameters.Count(parameter => !parameter.IsOptional && !parameter.IsParams);
        return $"new Signature([{names}], {least}, {(parameters.Any(parameter => parameter.IsParams) ? "true" : "false")})";
    }

    /// <summary>The member as an expression, where <c>self</c> is the module's instance.</summary>
    public static string Access(this ISymbol member) => member.IsStatic
        ? $"{member.ContainingType.Spell()}.{member.Name}"
        : $"System.Runtime.CompilerServices.Unsafe.As<{member.ContainingType.Spell()}>(self!).{member.Name}";
}
