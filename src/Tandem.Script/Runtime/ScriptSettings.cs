using Tandem.Script.Modules;
using Tandem.Script.Values;
using Tandem.Script.Variables;

namespace Tandem.Script.Runtime;

/// <summary>The core parameters that the language itself obeys.</summary>
internal sealed class ScriptSettings
{
    /// <summary>The turns after which a <c>while</c> ends; 0 for no limit but <see cref="Machine.Budget"/>.</summary>
    public int MaxWhileLoops { get; set; } = 100;

    /// <summary>How deep routes may call each other.</summary>
    public int MaxRecursiveLevel { get; set; } = 256;

    /// <summary>Whether a call in an expression gives its return code, and not just 1 or 0.</summary>
    public bool CallsGiveReturnCode { get; set; }

    /// <summary>Puts something around each function call, when the routes are bound.</summary>
    public Func<Invocation, Invocation>? WrapCall { get; set; }

    /// <summary>
    /// Parses a <see cref="PercentFormatAttribute"/> argument, and is told whether <c>$</c> starts a variable in it.
    /// While this is null, <c>%</c> is text.
    /// </summary>
    public Func<Text, bool, Parsed<Format>>? ParsePercentFormat { get; set; }

    /// <summary>Is told of each variable that is bound, without its transformations.</summary>
    public Action<VariableSite, Variable>? OnVariable { get; set; }

    /// <summary>Binds a statement's <c>$name</c> that is no variable. Null if it cannot be an attribute.</summary>
    public Func<Text, Variable?>? BindAttribute { get; set; }

    /// <summary>The same for the calls of one function, by which a module adds to what another's does.</summary>
    public Dictionary<string, Func<Invocation, Invocation>> WrapFunction { get; } = [];
}
