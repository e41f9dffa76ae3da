namespace Tandem.Sdk;

/// <summary>Marks a public class as a module. Several classes may share a name.</summary>
/// <param name="name">What <c>modparam</c> calls it.</param>
[AttributeUsage(AttributeTargets.Class, Inherited = false)]
public sealed class ModuleAttribute(string name) : Attribute
{
    /// <summary>What <c>modparam</c> calls it.</summary>
    public string Name => name;
}

/// <summary>Makes a public method a function of the script. Repeat the attribute for each other name.</summary>
/// <param name="name">What the script calls it.</param>
/// <param name="routes">Where it may be written.</param>
[AttributeUsage(AttributeTargets.Method, AllowMultiple = true)]
public sealed class FunctionAttribute(string name, Routes routes = Routes.Any) : Attribute
{
    /// <summary>What the script calls it.</summary>
    public string Name => name;

    /// <summary>Where it may be written.</summary>
    public Routes Routes => routes;
}

/// <summary>Makes a <c>modparam</c> of a public property, or of a method that is called for each value.</summary>
/// <param name="name">What <c>modparam</c> calls it.</param>
[AttributeUsage(AttributeTargets.Property | AttributeTargets.Method)]
public sealed class ParameterAttribute(string name) : Attribute
{
    /// <summary>What <c>modparam</c> calls it.</summary>
    public string Name => name;
}

/// <summary>Makes a public method the getter of <c>$name</c>, or of <c>$name(key)</c> if it takes a key.</summary>
/// <param name="name">The name without its <c>$</c>.</param>
[AttributeUsage(AttributeTargets.Method)]
public sealed class VariableAttribute(string name) : Attribute
{
    /// <summary>The name without its <c>$</c>.</summary>
    public string Name => name;
}

/// <summary>Makes a public method a management command. Its result is sent as JSON would spell it.</summary>
/// <param name="name">The command, such as <c>acme.reload</c>.</param>
[AttributeUsage(AttributeTargets.Method)]
public sealed class RpcAttribute(string name) : Attribute
{
    /// <summary>The command, such as <c>acme.reload</c>.</summary>
    public string Name => name;
}
