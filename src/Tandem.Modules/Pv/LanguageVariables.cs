using Tandem.Script.Variables;

namespace Tandem.Modules.Pv;

/// <summary>The variables of the language itself, which need no module.</summary>
[Module(ModuleAttribute.Core)]
internal sealed class LanguageVariables(Server server)
{
    /// <summary>No value.</summary>
    [Variable("null")]
    public static Value Null() => Value.Null;

    /// <summary>The return code of the last function or route.</summary>
    [Variable("rc", "retcode", "?")]
    [ReturnCode]
    public static Value ReturnCode(Run run) => run.ReturnCode;

    /// <summary>An environment variable; null if it is not set.</summary>
    [Variable("env", Key = "name")]
    [MayEndLine]
    public Parsed<Variable> Environment(VariableSite site) => Fixed(site, ReadEnvironment(site));

    /// <summary>An environment variable as a number; null if it is not set.</summary>
    [Variable("envn", Key = "name")]
    [MayEndLine]
    public Parsed<Variable> EnvironmentNumber(VariableSite site) =>
        Fixed(site, ReadEnvironment(site) is { IsText: true } value ? value.Number : Value.Null);

    /// <summary>The text of a define, as it is written; null if there is no such define.</summary>
    [Variable("def", Key = "name")]
    [MayEndLine]
    public static Parsed<Variable> Define(VariableSite site) => Fixed(site, ReadDefine(site));

    /// <summary>A define as a number.</summary>
    [Variable("defn", Key = "name")]
    public static Parsed<Variable> DefineNumber(VariableSite site) => Fixed(site, ReadDefine(site).Number);

    /// <summary>A define in double quotes, unless it is in quotes already.</summary>
    [Variable("defs", Key = "name")]
    [MayEndLine]
    public static Parsed<Variable> QuotedDefine(VariableSite site)
    {
        Value value = ReadDefine(site);
        bool isBare = value.IsText && CleaningTransformations.Unquote(value.Text) == value.Text;
        return Fixed(site, isBare ? new Text([(byte)'"', .. value.Text.Span, (byte)'"']) : value);
    }

    /// <summary>A define without any quotes around it.</summary>
    [Variable("defv", Key = "name")]
    public static Parsed<Variable> UnquotedDefine(VariableSite site)
    {
        Value value = ReadDefine(site);
        return Fixed(site, value.IsText ? CleaningTransformations.Unquote(value.Text) : value);
    }

    private static Value ReadDefine(VariableSite site) =>
        site.Scope.Defines.TryGetValue(site.Key, out byte[]? text) ? new Text(text ?? []) : Value.Null;

    private static Parsed<Variable> Fixed(VariableSite site, Value value) => site.Key is ""
        ? new Refusal($"`${site.Name}` lacks a name", $"write it as `${site.Name}(NAME)`")
        : new ComputedVariable(_ => value);

    private Value ReadEnvironment(VariableSite site) =>
        site.Key is not "" && server.Options.GetEnvironment(site.Key) is { } text ? Text.From(text) : Value.Null;
}
