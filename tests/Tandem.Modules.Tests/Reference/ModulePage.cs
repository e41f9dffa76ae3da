using System.Reflection;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Tests.Reference;

/// <summary>The page of one module, in the order of Kamailio's manuals.</summary>
internal static class ModulePage
{
    public static string Write(DescribedModule module)
    {
        IEnumerable<string[]> Rows<T>(Func<DescribedMember, string[]> cells) => module.Members
            .Where(member => member.First is T)
            .Select(member => cells(member).Append(member.Summary).ToArray());

        var page = new Markdown(module.Name);
        page.Paragraph($"{string.Concat(module.Abouts)} {Loading(module)}");
        page.Section("Parameters", ["Name", "Takes", "Default", "Meaning"], Rows<ParameterDeclaration>(Parameter));
        page.Section("Functions", ["Function", "Routes", "Does"], Rows<FunctionDeclaration>(Function));
        page.Section("Variables", ["Variable", "Holds"], Rows<VariableDeclaration>(Variable));
        page.Section("Transformations", ["Transformation", "Gives"], Rows<TransformationDeclaration>(Transformation));
        page.Section("Selects", ["Select", "Gives"], Rows<SelectDeclaration>(member => [Names(member, "@")]));
        page.Section("Keywords", ["Keyword", "Stands for"], Rows<KeywordDeclaration>(member => [Names(member)]));
        page.Section("Commands", ["Command", "Does"], Rows<RpcDeclaration>(Command));
        page.Section("Refused", ["Kind", "Names", "Reason"], Refused(module));
        string[] inert =
            [.. module.Declared<NoEffectDeclaration>().Select(each => each.Name).Order(StringComparer.Ordinal)];
        if (inert.Length > 0)
        {
            page.Paragraph("## Without effect");
            page.Paragraph("These take any value. They tune Kamailio's internals, or count only with what is refused.");
            page.Paragraph(Markdown.Code(inert));
        }

        return page.ToString();
    }

    private static string Loading(DescribedModule module)
    {
        string needs = string.Join(", ", module.Needs.Select(name => $"[{name}]({name}.md)"));
        return module.Name == ModuleAttribute.Core
            ? "It is always loaded, and its parameters are written `name = value`."
            : $"Load it with `loadmodule \"{module.Name}.so\"`{(needs == "" ? "" : $"; it needs {needs}")}.";
    }

    private static string Names(DescribedMember member, string lead = "") =>
        Markdown.Code(member.Declarations.Select(each => lead + each.Name));

    private static string[] Parameter(DescribedMember member)
    {
        ParameterAttribute attribute = member.Source.GetCustomAttribute<ParameterAttribute>();
        var property = member.Source as PropertyInfo;
        Type type = property?.PropertyType ?? ((MethodInfo)member.Source).GetParameters()[0].ParameterType;
        return
        [
            Names(member) + (attribute.Runtime ? " *live*" : ""),
            Spelling.OfType(type, member.Source),
            Spelling.OfValue(property?.GetMethod is null ? null : property.GetValue(member.Instance)) is { } value
                ? $"`{value}`"
                : "",
        ];
    }

    private static string[] Function(DescribedMember member)
    {
        FunctionDeclaration[] names = [.. member.Declarations.Cast<FunctionDeclaration>()];
        string arguments = Spelling.OfArguments(names[0].Signature, (MethodInfo)member.Source);
        return
        [
            Markdown.Code(names.Select(each => $"{each.Name}({arguments})"), "<br>"),
            string.Join("<br>", names.Select(each => Spelling.OfRoutes(each.Routes)).Distinct()),
        ];
    }

    private static string[] Variable(DescribedMember member)
    {
        string[] names = [.. member.Declarations.Select(each => each.Name)];
        bool hasSetter = member.Source.DeclaringType.GetMethods()
            .SelectMany(method => method.GetCustomAttributes<SetterAttribute>())
            .Any(setter => names.Contains(setter.Name));
        VariableAttribute attribute = member.Source.GetCustomAttribute<VariableAttribute>();
        string key = attribute.Key is null ? "" : $"({attribute.Key})";
        string marks = hasSetter || attribute.IsWritable ? " *writable*" : "";
        return [Markdown.Code(names.Select(name => $"${name}{key}")) + marks];
    }

    private static string[] Transformation(DescribedMember member)
    {
        Signature signature = ((TransformationDeclaration)member.First).Signature;
        string arguments = Spelling.OfArguments(signature, (MethodInfo)member.Source, ",", ",");
        return [Markdown.Code(member.Declarations.Select(each => $"{{{each.Name}{arguments}}}"), "<br>")];
    }

    private static string[] Command(DescribedMember member)
    {
        Signature signature = ((RpcDeclaration)member.First).Signature;
        string arguments = Spelling.OfArguments(signature, (MethodInfo)member.Source, " ", " ");
        arguments = arguments.Replace("[ ", " [").Replace(" = ", "=");
        return [Markdown.Code(member.Declarations.Select(each => each.Name + arguments), "<br>")];
    }

    private static IEnumerable<string[]> Refused(DescribedModule module) =>
        from refused in module.Declared<RefusedDeclaration>()
        group refused.Name by (refused.Kind, refused.Summary, refused.Unless) into names
        let unless = names.Key.Unless switch { null => "", "" => " unless empty", var value => $" unless `{value}`" }
        select new[] { names.Key.Kind.ToString().ToLowerInvariant(), Markdown.Code(names) + unless, names.Key.Summary };
}
