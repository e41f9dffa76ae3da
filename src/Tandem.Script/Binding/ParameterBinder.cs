using System.Text;
using Tandem.Patterns;
using Tandem.Script.Checks;
using Tandem.Script.Diagnostics;
using Tandem.Script.Modules;
using Tandem.Script.Runtime;
using Tandem.Script.Syntax;
using Tandem.Script.Values;
using Tandem.Script.Variables;

namespace Tandem.Script.Binding;

/// <summary>Applies core, module and custom parameters, in the order written.</summary>
internal sealed class ParameterBinder(
    Scope scope, Func<Machine> newMachine, IReadOnlySet<string> unknownModules, DiagnosticBag diagnostics)
{
    public void Bind(ConfigSyntax config)
    {
        foreach (ItemSyntax item in diagnostics.UntilFull(config.Items))
        {
            switch (item)
            {
                case SettingSyntax setting:
                    Apply([ModuleAttribute.Core], setting.Name, setting.Values, setting.Span);
                    break;
                case ModParamSyntax modparam:
                    Apply(modparam);
                    break;
                case CustomParameterSyntax custom:
                    Declare(custom);
                    break;
            }
        }

        foreach ((ParameterDeclaration parameter, object? module, string group) in Names<ParameterDeclaration>(null))
        {
            if (parameter.Get is { } get)
            {
                void Set(Value value) =>
                    parameter.Set(module, new ParameterSite(parameter.Name, [ToAtom(value)], scope));
                scope.Parameters.Add(
                    new RuntimeParameter(group, parameter.Name, parameter.Summary, () => get(module), Set));
            }
        }
    }

    private static Atom ToAtom(Value value, SourceSpan span = default) => value.IsNumber
        ? new Atom(AtomKind.Number, Encoding.ASCII.GetBytes(value.ToString()), value.Number, span)
        : new Atom(AtomKind.String, value.Text.Span.ToArray(), 0, span);

    private IEnumerable<Bound<T>> Names<T>(string? name)
        where T : Declaration => name is null ? scope.Names.All<T>() : scope.Names.Find<T>(name);

    private void Apply(ModParamSyntax modparam)
    {
        string written = Encoding.UTF8.GetString(Expand(modparam, modparam.Module).Text).Trim();
        string name = Encoding.UTF8.GetString(Expand(modparam, modparam.Name).Text).Trim();
        Func<string, bool> isMeant = ModuleMatcher(written);
        string[] modules = [.. scope.Modules.Loaded.Where(isMeant).Except(unknownModules)];
        if (modules.Length > 0)
        {
            Apply(modules, name, [Expand(modparam, modparam.Value)], modparam.Name.Span);
        }
        else if (!unknownModules.Any(isMeant))
        {
            string? nearest = Suggestion.Nearest(written, scope.Modules.Loaded);
            bool exists = scope.Modules.Catalog.Any(part => part.Module == written);
            string help = exists || nearest is null
                ? $"add `loadmodule \"{written}.so\"`"
                : $"did you mean `{nearest}`?";
            diagnostics.Error(
                BindingCodes.Module, $"no module `{written}` is loaded", modparam.Module.Span, help: help);
        }
    }

    /// <summary>A module's name in <c>modparam</c> is a pattern, as in <c>"nathelper|registrar"</c>.</summary>
    public static Func<string, bool> ModuleMatcher(string written)
    {
        if (written.All(letter => char.IsAsciiLetterOrDigit(letter) || letter == '_')
            || !Pattern.TryCompile(
                Encoding.UTF8.GetBytes($"^({written})$"), PatternOptions.IgnoreCase, out var pattern, out _))
        {
            return module => module.Equals(written, StringComparison.OrdinalIgnoreCase);
        }

        return module => pattern.IsMatch(Encoding.UTF8.GetBytes(module));
    }

    private void Apply(string[] modules, string name, IReadOnlyList<Atom> values, SourceSpan span)
    {
        Bound<Declaration>[] found = [.. Names<Declaration>(name).Where(known => IsParameterOf(modules, known))];
        if (found.Length == 0)
        {
            ReportUnknown(modules, name, span);
        }

        if (values is [{ Kind: AtomKind.String } value] && SecretNames.Covers(name))
        {
            scope.AddSecret(Encoding.UTF8.GetString(value.Text));
        }

        foreach ((Declaration declaration, object? module, string moduleName) in found)
        {
            if (declaration is ParameterDeclaration parameter)
            {
                Attempt(() => parameter.Set(module, new ParameterSite(name, values, scope)), values, span);
            }
            else if (declaration is NoEffectDeclaration)
            {
                string message = $"{Describe(moduleName)} `{name}` has no effect";
                scope.WithoutEffect.Add(new Diagnostic(Severity.Note, CheckCodes.NoEffect, message, span));
            }
            else if (declaration is RefusedDeclaration refused && !IsOnly(values, refused.Unless))
            {
                string unless = refused.Unless is null
                    ? ""
                    : $" unless it is {(refused.Unless is "" ? "empty" : refused.Unless)}";
                string message = $"{Describe(moduleName)} `{name}` is not supported{unless}";
                diagnostics.Error(BindingCodes.UnknownParameter, message, span, help: refused.Summary);
            }
        }
    }

    private static bool IsParameterOf(string[] modules, Bound<Declaration> known) =>
        modules.Contains(known.ModuleName)
        && known.Declaration is ParameterDeclaration or NoEffectDeclaration
            or RefusedDeclaration { Kind: MemberKind.Parameter };

    private static bool IsOnly(IReadOnlyList<Atom> values, string? wanted) =>
        values is [var value] && Encoding.UTF8.GetString(value.Text) == wanted;

    private static string Describe(string module) =>
        module == ModuleAttribute.Core ? "the core parameter" : $"{module}'s parameter";

    private void ReportUnknown(string[] modules, string name, SourceSpan span)
    {
        IEnumerable<string> names = Names<Declaration>(null)
            .Where(known => IsParameterOf(modules, known))
            .Select(known => known.Declaration.Name);
        string? owner = Names<ParameterDeclaration>(name).Select(known => known.ModuleName).FirstOrDefault();
        string? help = Suggestion.Nearest(name, names) is { } nearest ? $"did you mean `{nearest}`?" : null;
        string message = modules is [ModuleAttribute.Core]
            ? $"there is no core parameter `{name}`"
            : $"{string.Join(" or ", modules)} has no parameter `{name}`";
        help = owner is null ? help : $"it is {Describe(owner)}";
        diagnostics.Error(BindingCodes.UnknownParameter, message, span, help: help);
    }

    private void Declare(CustomParameterSyntax custom)
    {
        if (custom.GroupId is null && scope.Modules.IsLoaded(custom.Group)
            && Names<Declaration>(custom.Name).Any(known => IsParameterOf([custom.Group], known)))
        {
            // "tm.fr_timer = 5000" is another way to write a modparam.
            Apply([custom.Group], custom.Name, [custom.Value], custom.Span);
            return;
        }

        var cell = new CustomValue(new ParameterSite(custom.Name, [custom.Value], scope).Value());
        var parameter = new RuntimeParameter(custom.Group, custom.Name, custom.Description ?? "", cell.Get, cell.Set)
        {
            GroupId = custom.GroupId,
        };
        if (!scope.Parameters.Add(parameter))
        {
            diagnostics.Error(
                BindingCodes.BadDeclaration, $"{custom.Group}.{custom.Name} is declared twice", custom.Span);
        }
    }

    private Atom Expand(ModParamSyntax modparam, Atom atom)
    {
        Atom expanded = atom;
        if (modparam.Expands && atom.Kind == AtomKind.String)
        {
            Attempt(() => expanded = ToAtom(Evaluate(atom), atom.Span), [atom], atom.Span);
        }

        return expanded;
    }

    private Value Evaluate(Atom format) =>
        Format.Parse(new Text(format.Text), scope).OrThrow().EvaluateAtLoad(newMachine()).OrThrow();

    private void Attempt(Action action, IReadOnlyList<Atom> values, SourceSpan span)
    {
        try
        {
            action();
        }
        catch (ConfigException fault)
        {
            SourceSpan place = values.Count > 0 ? values[0].Span : span;
            diagnostics.Error(BindingCodes.BadParameter, fault.Message, place, help: fault.Help);
        }
    }
}
