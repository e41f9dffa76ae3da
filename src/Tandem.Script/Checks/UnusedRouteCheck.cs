using System.Reflection;
using System.Text;
using Tandem.Patterns;
using Tandem.Script.Diagnostics;
using Tandem.Script.Modules;
using Tandem.Script.Runtime;
using Tandem.Script.Syntax;

namespace Tandem.Script.Checks;

/// <summary>Finds the routing blocks that nothing calls, arms or raises.</summary>
internal sealed class UnusedRouteCheck(Outline outline, DiagnosticBag diagnostics)
{
    private readonly HashSet<Route?> _named = [];

    // What is known of the names that are made at run time.
    private readonly HashSet<(BlockKind Kind, string Prefix)> _computed = [];

    public void Run()
    {
        // Such a file is most likely an include, whose callers are elsewhere.
        if (outline.Scope.Routes.Find(BlockKind.RequestRoute) is null)
        {
            return;
        }

        foreach (Route route in outline.Scope.Bodies.Keys)
        {
            foreach (Call call in outline.CallsIn(route))
            {
                NoteNames(call, route);
            }
        }

        IEnumerable<Route> unused = outline.Scope.Bodies.Keys.Where(route => route.Name != "" && !IsUsed(route));
        foreach (Route route in unused.Take(DiagnosticBag.Limit))
        {
            if (route.SupersededBy is { } parameter)
            {
                string help = $"`{parameter}` names a KEMI function in its place, which a native config cannot have";
                diagnostics.Warning(CheckCodes.UnusedRoute, $"nothing runs {route}", route.Span, help: help);
            }
            else if (route.Kind == BlockKind.EventRoute)
            {
                ReportEvent(route);
            }
            else if (!IsNamedInSkippedText(route.Name))
            {
                string verb = route.Kind == BlockKind.Route ? "calls" : "arms";
                diagnostics.Warning(CheckCodes.UnusedRoute, $"nothing {verb} {route}", route.Span);
            }
        }
    }

    private static RaisesAttribute? EventsOf(ModulePart part) => part.Type.GetCustomAttribute<RaisesAttribute>();

    private bool IsUsed(Route route) =>
        _named.Contains(route)
        || outline.Scope.Routes.IsClaimed(route)
        || _computed.Any(name => name.Kind == route.Kind && route.Name.StartsWith(name.Prefix, StringComparison.Ordinal))
        || (route is { Kind: BlockKind.EventRoute, SupersededBy: null }
            && outline.Scope.Modules.Created.Any(created => EventsOf(created.Part)?.Covers(route.Name) == true));

    private void NoteNames(Call call, Route caller)
    {
        IEnumerable<NamesRouteAttribute> arguments = call.Name == "route"
            ? [new NamesRouteAttribute(BlockKind.Route) { Argument = 0 }]
            : call.Traits<NamesRouteAttribute>();
        foreach (NamesRouteAttribute argument in arguments)
        {
            IReadOnlyList<FormatPart> parts = outline.Parts(call, argument.Argument);
            string[] known = [.. parts.TakeWhile(part => part.Text is not null).Select(part => part.Text!)];
            string name = argument.Prefix + string.Concat(known);
            if (known.Length < parts.Count)
            {
                _computed.Add((argument.Kind, name));
            }
            else if (outline.Scope.Routes.Find(argument.Kind, name) is { } route && route != caller)
            {
                _named.Add(route);
            }
        }
    }

    private bool IsNamedInSkippedText(string name)
    {
        byte[][] spellings = [.. new[] { $"({name})", $"\"{name}\"", $"'{name}'" }.Select(Encoding.UTF8.GetBytes)];
        return outline.Scope.Syntax.Skipped.Any(text => spellings.Any(spelling => text.Span.IndexOf(spelling) >= 0));
    }

    private void ReportEvent(Route route)
    {
        // Stock configs leave such a block in when a define takes its module out.
        IReadOnlyList<ModulePart> catalog = outline.Scope.Modules.Catalog;
        string? owner = catalog.FirstOrDefault(part => EventsOf(part)?.Covers(route.Name) == true)?.Module;
        string module = owner ?? route.Name.Split(':')[0];
        if (IsNamedInSkippedText(route.Name.Split(':')[^1]) || IsNamedInSkippedText($"{module}.so"))
        {
            return;
        }

        string? nearest = Suggestion.Nearest(route.Name, catalog.SelectMany(part => EventsOf(part)?.Names ?? []));
        string? help = nearest is null ? null : $"did you mean `{nearest}`?";
        diagnostics.Warning(
            CheckCodes.UnusedRoute,
            $"nothing runs {route}",
            route.Span,
            help: owner is null ? help : $"add `loadmodule \"{owner}.so\"`");
    }
}
