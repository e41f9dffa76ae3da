namespace Tandem.Script.Modules;

// The generator in Tandem.Generators reads these. docs/modules.md describes the signatures that each allows.

/// <summary>The kinds of routing block in which a function may be written.</summary>
[Flags]
internal enum Routes
{
    Request = 1,
    Failure = 2,

    /// <summary>Both <c>reply_route</c> and <c>onreply_route</c>.</summary>
    Reply = 4,
    Branch = 8,
    OnSend = 16,
    Any = Request | Failure | Reply | Branch | OnSend,
}

/// <summary>Marks a class as a module, or as one part of it: several classes may share a name.</summary>
[AttributeUsage(AttributeTargets.Class)]
internal sealed class ModuleAttribute(string name) : Attribute
{
    /// <summary>The module that is always loaded, and whose parameters are the core parameters.</summary>
    public const string Core = "core";

    public string Name => name;

    /// <summary>What the module is for, to open its page of the reference. One of its classes says it.</summary>
    public string? About { get; init; }
}

/// <summary>A <c>modparam</c>: a property, or a method that is called for each value.</summary>
[AttributeUsage(AttributeTargets.Property | AttributeTargets.Method)]
internal sealed class ParameterAttribute(params string[] names) : Attribute
{
    public IReadOnlyList<string> Names => names;

    public long Min { get; init; }

    public long Max { get; init; }

    /// <summary>Whether <c>cfg.set</c> may change it and <c>@cfg_get</c> read it while the server runs.</summary>
    public bool Runtime { get; init; }
}

/// <summary>A script function. Repeat the attribute for each other name.</summary>
[AttributeUsage(AttributeTargets.Method, AllowMultiple = true)]
internal sealed class FunctionAttribute(string name, Routes routes = Routes.Any) : Attribute
{
    public string Name => name;

    public Routes Routes => routes;
}

/// <summary>An argument in which <c>$</c> starts no variable, such as a pattern.</summary>
[AttributeUsage(AttributeTargets.Parameter)]
internal sealed class LiteralAttribute : TraitAttribute;

/// <summary>An argument in which SER's <c>%</c> formats are expanded, if a module that knows them is loaded.</summary>
[AttributeUsage(AttributeTargets.Parameter)]
internal sealed class PercentFormatAttribute : Attribute;

/// <summary>An argument that may also be, as a whole, one of SER's <c>"$attribute"</c> or <c>"@select"</c>.</summary>
[AttributeUsage(AttributeTargets.Parameter)]
internal sealed class SerNameAttribute : Attribute;

/// <summary>
/// A variable's getter, as <c>ru</c> or <c>snd(ip)</c>, or a factory that takes a <see cref="VariableSite"/>.
/// </summary>
[AttributeUsage(AttributeTargets.Method)]
internal sealed class VariableAttribute(params string[] names) : Attribute
{
    public IReadOnlyList<string> Names => names;

    /// <summary>For the reference: what a factory's variable has in its parentheses.</summary>
    public string? Key { get; init; }

    /// <summary>For the reference: whether a factory's variable can be assigned.</summary>
    public bool IsWritable { get; init; }
}

/// <summary>Makes writable the variable of this name, with its other names, that the same class reads.</summary>
[AttributeUsage(AttributeTargets.Method, AllowMultiple = true)]
internal sealed class SetterAttribute(string name) : Attribute
{
    public string Name => name;
}

/// <summary>A transformation, as <c>s.len</c>.</summary>
[AttributeUsage(AttributeTargets.Method)]
internal sealed class TransformationAttribute(params string[] names) : Attribute
{
    public IReadOnlyList<string> Names => names;
}

/// <summary>
/// The factory of the selects that start with one of these names; it takes a <see cref="SelectSite"/>.
/// </summary>
[AttributeUsage(AttributeTargets.Method)]
internal sealed class SelectAttribute(params string[] names) : Attribute
{
    public IReadOnlyList<string> Names => names;
}

/// <summary>A method that gives the <see cref="Keyword"/> of these names.</summary>
[AttributeUsage(AttributeTargets.Method)]
internal sealed class KeywordAttribute(params string[] names) : Attribute
{
    public IReadOnlyList<string> Names => names;
}

/// <summary>A management command.</summary>
[AttributeUsage(AttributeTargets.Method)]
internal sealed class RpcAttribute(params string[] names) : Attribute
{
    public IReadOnlyList<string> Names => names;
}

/// <summary>Parameters that only tune Kamailio's internals: any value is accepted.</summary>
[AttributeUsage(AttributeTargets.Class, AllowMultiple = true)]
internal sealed class NoEffectAttribute(params string[] names) : Attribute
{
    public IReadOnlyList<string> Names => names;
}

internal enum MemberKind
{
    Parameter,
    Function,
    Variable,
    Transformation,
}

/// <summary>Names from the module's manual that stop the load, with the reason.</summary>
[AttributeUsage(AttributeTargets.Class, AllowMultiple = true)]
internal sealed class RefusedAttribute(MemberKind kind, string reason, params string[] names) : Attribute
{
    public MemberKind Kind => kind;

    public string Reason => reason;

    public IReadOnlyList<string> Names => names;

    /// <summary>A parameter's value that is accepted all the same, because it asks for what happens anyway.</summary>
    public string? Unless { get; init; }
}
