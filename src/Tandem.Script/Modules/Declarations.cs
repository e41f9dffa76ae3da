using Tandem.Script.Operands;
using Tandem.Script.Values;
using Tandem.Script.Variables;

namespace Tandem.Script.Modules;

/// <summary>One class of a module, as the generator describes it. Its members are listed only when needed.</summary>
/// <param name="Create">Null for a static class.</param>
internal sealed record ModulePart(
    string Module, Type Type, Func<ModuleSet, object>? Create, Func<Declaration[]> Declare);

/// <summary>Something that a module offers. The delegates take the module's instance first.</summary>
internal abstract record Declaration(string Name, string Summary)
{
    /// <summary>What the checks know of it.</summary>
    public IReadOnlyList<TraitAttribute> Traits { get; init; } = [];
}

internal sealed record FunctionDeclaration(
    string Name, string Summary, Routes Routes, Signature Signature, Func<object?, CallSite, Runtime.Invocation> Bind)
    : Declaration(Name, Summary);

internal sealed record TransformationDeclaration(
    string Name, string Summary, Signature Signature, Func<object?, CallSite, Transform> Bind)
    : Declaration(Name, Summary);

/// <summary>The name holds the key, if the variable has a fixed one: <c>snd(ip)</c>.</summary>
internal sealed record VariableDeclaration(
    string Name, string Summary, bool IsFactory, Func<object?, VariableSite, Parsed<Variable>> Bind)
    : Declaration(Name, Summary);

internal sealed record SelectDeclaration(string Name, string Summary, Func<object?, SelectSite, Parsed<Operand>> Bind)
    : Declaration(Name, Summary);

internal sealed record KeywordDeclaration(string Name, string Summary, Func<object?, Keyword> Bind)
    : Declaration(Name, Summary);

/// <param name="Get">Set if the parameter can be changed at run time.</param>
internal sealed record ParameterDeclaration(
    string Name, string Summary, Action<object?, ParameterSite> Set, Func<object?, Value>? Get)
    : Declaration(Name, Summary);

internal sealed record NoEffectDeclaration(string Name) : Declaration(Name, "Has no effect.");

internal sealed record RefusedDeclaration(string Name, string Summary, MemberKind Kind, string? Unless)
    : Declaration(Name, Summary);

/// <summary>A declaration with the instance that serves it in one program.</summary>
internal readonly record struct Bound<T>(T Declaration, object? Module, string ModuleName)
    where T : Declaration;
