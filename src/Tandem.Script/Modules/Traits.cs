using Tandem.Script.Syntax;

namespace Tandem.Script.Modules;

// The language's own traits. docs/built-in-modules.md lists them with those that are about messages.

/// <summary>
/// An attribute that tells <c>tandem check</c> what a member does. The generator copies it into the member's
/// declaration, from the method, from one of its arguments, or from its class.
/// </summary>
[AttributeUsage(AttributeTargets.All)]
internal abstract class TraitAttribute : Attribute
{
    /// <summary>The position of the argument that carries it, as the script counts; -1 for the member itself.</summary>
    public int Argument { get; set; } = -1;
}

/// <summary>An argument that names variables which the function sets. A <c>WritableVariable</c> is one unasked.</summary>
[AttributeUsage(AttributeTargets.Parameter)]
internal sealed class AssignedAttribute : TraitAttribute;

/// <summary>An argument whose text goes into the variable that the <see cref="AssignedAttribute"/> one names.</summary>
[AttributeUsage(AttributeTargets.Parameter)]
internal sealed class StoredAttribute : TraitAttribute;

/// <summary>What a function (true or false) or a variable (a number or null) always gives in these routes.</summary>
[AttributeUsage(AttributeTargets.Method, AllowMultiple = true)]
internal sealed class KnownInAttribute(Routes routes, object? value) : TraitAttribute
{
    /// <summary>Stands for any value but null.</summary>
    public const string SomeValue = "";

    public Routes Routes => routes;

    public object? Value => value;
}

/// <summary>An argument that names a routing block, which the function runs or arms.</summary>
/// <param name="prefix">What the block's name has before the argument.</param>
[AttributeUsage(AttributeTargets.Parameter)]
internal sealed class NamesRouteAttribute(BlockKind kind, string prefix = "") : TraitAttribute
{
    public BlockKind Kind => kind;

    public string Prefix => prefix;
}

/// <summary>A function that has the rest of its block run later: see <see cref="Runtime.Machine.RestOfBlock"/>.</summary>
[AttributeUsage(AttributeTargets.Method)]
internal sealed class ResumesBlockAttribute : TraitAttribute;

/// <summary>A variable that gives the last call's return code.</summary>
[AttributeUsage(AttributeTargets.Method)]
internal sealed class ReturnCodeAttribute : TraitAttribute;

/// <summary>The event routes that a module runs. A name that ends in a colon stands for all that start so.</summary>
[AttributeUsage(AttributeTargets.Class)]
internal sealed class RaisesAttribute(params string[] names) : Attribute
{
    public IReadOnlyList<string> Names => names;

    public bool Covers(string name) => Array.Exists(
        names, known => known == name || (known.EndsWith(':') && name.StartsWith(known, StringComparison.Ordinal)));
}
