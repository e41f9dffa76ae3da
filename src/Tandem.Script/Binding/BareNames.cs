using Tandem.Script.Diagnostics;
using Tandem.Script.Modules;
using Tandem.Script.Syntax;
using Tandem.Script.Values;
using Tandem.Script.Variables;

namespace Tandem.Script.Binding;

/// <summary>
/// Binds each <c>$name</c> that is no variable as an attribute. A misspelt variable is one too, so it warns of the
/// names that look like slips.
/// </summary>
internal sealed class BareNames(Scope scope)
{
    private readonly OrderedDictionary<string, Uses> _uses = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>Null if it cannot be an attribute.</summary>
    /// <param name="unknown">Why it is no variable.</param>
    public Variable? Bind(VariableExpression written, Refusal unknown, bool isAssigned)
    {
        var text = new Text(written.Text);
        string name = text[1..].ToString().Split('[')[0];
        if (name.Contains('(') || scope.Names.Find<VariableDeclaration>(name).Any())
        {
            return null;
        }

        Variable? attribute = scope.Settings.BindAttribute?.Invoke(text);

        // A track or a class shows that an attribute is meant.
        if (attribute is not null && !name.Contains('.'))
        {
            _uses.TryAdd(name, new Uses(written.Span, unknown));
            _uses[name].IsAssigned |= isAssigned;
            _uses[name].IsRead |= !isAssigned;
        }

        return attribute;
    }

    /// <summary>Call it once all routes are compiled.</summary>
    public void Report(DiagnosticBag diagnostics)
    {
        foreach ((string name, Uses uses) in _uses)
        {
            bool isSuspect = !uses.IsAssigned || (!uses.IsRead && uses.Unknown.Help is not null);
            if (isSuspect || scope.Names.IsVariableElsewhere(name))
            {
                diagnostics.Warning(
                    BindingCodes.BadVariable,
                    uses.Unknown.Message,
                    uses.First,
                    $"taken as the AVP `{name}`",
                    uses.Unknown.Help ?? $"if the AVP is meant, write `$avp({name})`");
            }
        }
    }

    private sealed record Uses(SourceSpan First, Refusal Unknown)
    {
        public bool IsAssigned { get; set; }

        public bool IsRead { get; set; }
    }
}
