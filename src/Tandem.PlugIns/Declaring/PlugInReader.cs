using System.Reflection;

namespace Tandem.PlugIns;

/// <summary>Describes the classes of a plug-in as the generator describes a built-in module.</summary>
internal sealed class PlugInReader
{
    private const BindingFlags AnyMember = BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Instance
        | BindingFlags.Static | BindingFlags.FlattenHierarchy;

    private readonly List<string> _faults = [];

    /// <exception cref="ConfigException">There is no module among the types, or one is declared wrongly.</exception>
    public static ModulePart[] Read(IEnumerable<Type> types)
    {
        var reader = new PlugInReader();
        ModulePart[] parts = [.. types.Where(type => type.IsDefined(typeof(Sdk.ModuleAttribute))).Select(reader.Read)];
        if (reader._faults.Count > 0)
        {
            throw new ConfigException(string.Join("; ", reader._faults));
        }

        return parts.Length > 0
            ? parts
            : throw new ConfigException("it holds no module", "mark a class with [Module(\"name\")] of Tandem.Sdk");
    }

    /// <summary>A name that a script can write.</summary>
    private static string Checked(string? name, string alsoAllowed = "")
    {
        bool isWritable = name is [var first, ..] && !char.IsAsciiDigit(first)
            && name.All(letter => char.IsAsciiLetterOrDigit(letter) || letter == '_' || alsoAllowed.Contains(letter));
        return isWritable
            ? name!
            : throw new ConfigException($"`{name}` is not a name of letters, digits and underscores");
    }

    private static IEnumerable<Declaration> Declare(MemberInfo member)
    {
        if (member.GetCustomAttribute<Sdk.ParameterAttribute>() is { } parameter)
        {
            MethodInfo setter = member as MethodInfo
                ?? ((PropertyInfo)member).SetMethod
                ?? throw new ConfigException("a parameter needs a setter");
            yield return PlugInParameter.Declare(Checked(parameter.Name), new PlugInMethod(setter));
        }

        if (member is not MethodInfo method)
        {
            yield break;
        }

        foreach (Sdk.FunctionAttribute function in method.GetCustomAttributes<Sdk.FunctionAttribute>())
        {
            var routes = (Routes)function.Routes;
            yield return PlugInFunction.Declare(Checked(function.Name), routes, new PlugInMethod(method));
        }

        if (method.GetCustomAttribute<Sdk.VariableAttribute>() is { } variable)
        {
            yield return PlugInVariable.Declare(Checked(variable.Name), new PlugInMethod(method));
        }

        if (method.GetCustomAttribute<Sdk.RpcAttribute>() is { } command)
        {
            yield return PlugInCommand.Declare(Checked(command.Name, "."), new PlugInMethod(method));
        }
    }

    private static void CheckClass(Type type, string name)
    {
        if (Checked(name) == ModuleAttribute.Core)
        {
            throw new ConfigException($"a module cannot be named {name}");
        }

        bool isStatic = type is { IsAbstract: true, IsSealed: true };
        if (type.ContainsGenericParameters || (!isStatic && (type.IsAbstract || type.GetConstructor([]) is null)))
        {
            throw new ConfigException("a module is a static class, or has a public constructor without arguments");
        }
    }

    private ModulePart Read(Type type)
    {
        string name = type.GetCustomAttribute<Sdk.ModuleAttribute>()!.Name;
        Attempt(type.Name, () => CheckClass(type, name));

        List<Declaration> declarations = [];
        foreach (MemberInfo member in type.GetMembers(AnyMember).OrderBy(member => member.MetadataToken))
        {
            Attempt($"{type.Name}.{member.Name}", () => declarations.AddRange(Declare(member)));
        }

        return new ModulePart(
            name, type, modules => new PlugInInstance(name, type, modules.Require<Server>()), () => [.. declarations]);
    }

    private void Attempt(string place, Action read)
    {
        try
        {
            read();
        }
        catch (ConfigException fault)
        {
            _faults.Add($"{place}: {fault.Message}");
        }
    }
}
