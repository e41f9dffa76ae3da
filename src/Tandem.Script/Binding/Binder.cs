using Tandem.Script.Diagnostics;
using Tandem.Script.Runtime;
using Tandem.Script.Syntax;

namespace Tandem.Script.Binding;

/// <summary>Turns a parsed config into a program, resolving every name and reporting every fault.</summary>
internal static class Binder
{
    /// <param name="newMachine">Makes a machine on which the formats of <c>modparamx</c> are evaluated.</param>
    public static void Bind(ConfigSyntax config, Scope scope, Func<Machine> newMachine, DiagnosticBag diagnostics)
    {
        scope.Syntax = config;
        scope.Bodies = DeclareRoutes(config, scope, diagnostics);
        DeclareFlags(config, scope, diagnostics);

        var loader = new ModuleLoader(scope, diagnostics);
        loader.Load(config);
        new ParameterBinder(scope, newMachine, loader.Unknown, diagnostics).Bind(config);
        loader.Validate();

        var code = new CodeWriter();
        var bareNames = new BareNames(scope);
        foreach ((Route route, List<Statement> body) in scope.Bodies)
        {
            code.BeginRoute(route);
            new StatementCompiler(code, scope, bareNames, diagnostics).CompileRoute(body);
        }

        bareNames.Report(diagnostics);
        scope.Code = code.ToArray();
    }

    private static OrderedDictionary<Route, List<Statement>> DeclareRoutes(
        ConfigSyntax config, Scope scope, DiagnosticBag faults)
    {
        var bodies = new OrderedDictionary<Route, List<Statement>>();
        foreach (RouteSyntax syntax in config.Items.OfType<RouteSyntax>())
        {
            (BlockKind kind, string name) = Identify(syntax);
            var route = new Route(kind, name, syntax.Span) { Digest = syntax.Digest };
            if (scope.Routes.Find(kind, name) is not { } earlier)
            {
                scope.Routes.Add(route);
            }
            else if (name.Length == 0)
            {
                faults.Warning(BindingCodes.Route, $"{route} is continued here from {earlier.Span}", syntax.Span);
                bodies[earlier].AddRange(syntax.Body);
                continue;
            }
            else
            {
                string help = $"the first is at {earlier.Span}";
                faults.Error(BindingCodes.Route, $"{route} is defined twice", syntax.Span, help: help);
            }

            bodies.Add(route, [.. syntax.Body]);
        }

        return bodies;
    }

    private static (BlockKind Kind, string Name) Identify(RouteSyntax route) => (route.Kind, route.Name) switch
    {
        (BlockKind.Route, "" or "0") => (BlockKind.RequestRoute, ""),
        (BlockKind.OnReplyRoute, "" or "0") => (BlockKind.ReplyRoute, ""),
        (BlockKind.OnSendRoute, "0") => (BlockKind.OnSendRoute, ""),
        _ => (route.Kind, route.Name),
    };

    private static void DeclareFlags(ConfigSyntax config, Scope scope, DiagnosticBag diagnostics)
    {
        foreach (FlagSyntax flag in config.Items.OfType<FlagSyntax>())
        {
            if ((flag.IsAvpFlag ? scope.AvpFlags : scope.Flags).Add(flag.Name, flag.Bit) is { } refusal)
            {
                diagnostics.Error(BindingCodes.BadDeclaration, refusal.Message, flag.Span);
            }
        }
    }
}
