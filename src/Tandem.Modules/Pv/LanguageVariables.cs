namespace Tandem.Modules.Pv;

/// <summary>The variables of the language itself, which need no module.</summary>
[Module(ModuleAttribute.Core)]
internal static class LanguageVariables
{
    /// <summary>No value.</summary>
    [Variable("null")]
    public static Value Null() => Value.Null;

    /// <summary>The return code of the last function or route.</summary>
    [Variable("rc", "retcode", "?")]
    public static Value ReturnCode(Run run) => run.ReturnCode;
}
