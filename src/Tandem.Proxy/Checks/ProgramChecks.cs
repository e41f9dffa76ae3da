using Tandem.Script.Checks;
using Tandem.Script.Diagnostics;

namespace Tandem.Proxy.Checks;

/// <summary>Looks for likely mistakes in a program that compiled. It touches nothing that runs.</summary>
internal static class ProgramChecks
{
    /// <summary>Adds the warnings to those that compiling gave. It adds no error.</summary>
    public static void AddWarnings(RoutingProgram program, DiagnosticBag diagnostics)
    {
        var outline = new Outline(program.Scope);
        (string Code, Action Run)[] checks =
        [
            (CheckCodes.WrongRouteByChain, new RouteKindCheck(outline, diagnostics).Run),
            (CheckCodes.MissingLineEnd, new LineEndCheck(outline, diagnostics).Run),
            (CheckCodes.UnquotedInQuery, new SqlTextCheck(outline, diagnostics).Run),
            (CheckCodes.UncheckedQuery, new QueryResultCheck(outline, diagnostics).Run),
            (CheckCodes.StaleRead, new StaleReadCheck(outline, diagnostics).Run),
            (CheckCodes.Unreachable, new UnreachableCheck(outline, diagnostics).Run),
            (CheckCodes.UnusedRoute, new UnusedRouteCheck(outline, diagnostics).Run),
            (CheckCodes.OpenManagement, new OpenDispatchCheck(outline, program.Sockets, diagnostics).Run),
        ];
        foreach ((string code, Action run) in checks.Where(check => !diagnostics.Allowed.Contains(check.Code)))
        {
            try
            {
                run();
            }
            catch (PathLimitException)
            {
                diagnostics.Warning(
                    CheckCodes.TooManyPaths, $"the script has too many paths to check them all for {code}", null);
            }
        }

        foreach (Module module in program.Scope.Modules.Created.Select(created => created.Instance).OfType<Module>())
        {
            module.Review(outline, diagnostics);
        }
    }
}
