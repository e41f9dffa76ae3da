using Tandem.Script.Binding;
using Tandem.Script.Checks;
using Tandem.Script.Diagnostics;
using Tandem.Script.Runtime;
using Tandem.Script.Syntax;

namespace Tandem.Modules.RTimer;

/// <summary>The routes that a module's parameter names. As in Kamailio, a missing one does not stop the load.</summary>
internal sealed class TimerRoutes(Scope scope, string module, string parameter)
{
    private readonly List<string> _missing = [];

    public Route? Find(string name)
    {
        if (scope.Routes.FindSubRoute(Text.From(name).Span) is null)
        {
            _missing.Add(name);
            return null;
        }

        return scope.Routes.Claim(name);
    }

    public void WarnOfMissing(Outline outline, DiagnosticBag diagnostics)
    {
        foreach (string name in _missing)
        {
            Refusal fault = scope.Routes.Missing(BlockKind.Route, name);
            diagnostics.Warning(
                BindingCodes.MissingArmedRoute,
                $"{fault.Message} for the timer to run",
                outline.FindParameter(module, parameter, name)?.Span,
                help: fault.Help);
        }
    }
}
