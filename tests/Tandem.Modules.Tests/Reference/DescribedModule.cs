using System.Reflection;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Tests.Reference;

/// <summary>One C# member with all the names under which it is declared.</summary>
internal sealed record DescribedMember(Declaration[] Declarations, MemberInfo Source, object Instance)
{
    public Declaration First => Declarations[0];

    public string Summary => First.Summary;
}

/// <summary>What the classes of one module declare, with each constructed as for a config that sets nothing.</summary>
internal sealed class DescribedModule(string name, (ModulePart Part, object Instance)[] parts)
{
    private const BindingFlags Own = BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Instance
        | BindingFlags.Static | BindingFlags.DeclaredOnly;

    public string Name => name;

    public string[] Abouts { get; } =
        [.. parts.Select(each => each.Part.Type.GetCustomAttribute<ModuleAttribute>().About).OfType<string>()];

    public DescribedMember[] Members { get; } =
        [.. parts.SelectMany(Describe).OrderBy(member => member.First.Name, StringComparer.OrdinalIgnoreCase)];

    /// <summary>The other modules without which it cannot be constructed.</summary>
    public IEnumerable<string> Needs => parts
        .SelectMany(each => each.Part.Type.GetConstructors().SelectMany(constructor => constructor.GetParameters()))
        .Where(parameter => new NullabilityInfoContext().Create(parameter).ReadState != NullabilityState.Nullable)
        .Select(parameter => parameter.ParameterType.GetCustomAttribute<ModuleAttribute>()?.Name)
        .Except([null, name, ModuleAttribute.Core])
        .Order(StringComparer.Ordinal);

    public static DescribedModule[] All()
    {
        using var server = new MemoryServer(ModuleCatalog.Parts());
        ModuleSet modules = new RoutingProgram(server.Server, "kamailio.cfg").Scope.Modules;
        IGrouping<string, ModulePart>[] groups = [.. modules.Catalog.GroupBy(part => part.Module)];
        Array.ForEach(groups, group => modules.Load(group.Key));
        DescribedModule Construct(IGrouping<string, ModulePart> group) =>
            new(group.Key, [.. group.Select(part => (part, modules.Create(part)))]);

        return [.. groups.OrderBy(group => group.Key, StringComparer.Ordinal).Select(Construct)];
    }

    public IEnumerable<T> Declared<T>() => parts.SelectMany(each => each.Part.Declare()).OfType<T>();

    /// <summary>Pairs members with declarations, both of which are in the order of the source.</summary>
    private static IEnumerable<DescribedMember> Describe((ModulePart Part, object Instance) each)
    {
        List<Declaration> declarations = [.. each.Part.Declare()];
        Declaration Take((Type Kind, string Name) wanted)
        {
            int index = declarations.FindIndex(found => found.GetType() == wanted.Kind && found.Name == wanted.Name);
            Declaration taken = declarations[index];
            declarations.RemoveAt(index);
            return taken;
        }

        return
        [
            .. from member in each.Part.Type.GetMembers(Own).OrderBy(member => member.MetadataToken)
               from kind in member.GetCustomAttributes().SelectMany(NamesIn).GroupBy(named => named.Kind)
               select new DescribedMember([.. kind.Select(Take)], member, each.Instance),
        ];
    }

    private static IEnumerable<(Type Kind, string Name)> NamesIn(Attribute attribute)
    {
        (Type kind, IReadOnlyList<string> names) = attribute switch
        {
            ParameterAttribute parameter => (typeof(ParameterDeclaration), parameter.Names),
            FunctionAttribute function => (typeof(FunctionDeclaration), [function.Name]),
            VariableAttribute variable => (typeof(VariableDeclaration), variable.Names),
            TransformationAttribute transformation => (typeof(TransformationDeclaration), transformation.Names),
            SelectAttribute select => (typeof(SelectDeclaration), select.Names),
            KeywordAttribute keyword => (typeof(KeywordDeclaration), keyword.Names),
            RpcAttribute command => (typeof(RpcDeclaration), command.Names),
            _ => (null, []),
        };
        return names.Select(name => (kind, name));
    }
}
