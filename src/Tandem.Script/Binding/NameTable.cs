using Tandem.Patterns;
using Tandem.Script.Modules;
using Tandem.Script.Operands;
using Tandem.Script.Values;
using Tandem.Script.Variables;

namespace Tandem.Script.Binding;

/// <summary>Finds what the loaded modules declare, and for a name that none does, says what was likely meant.</summary>
internal sealed class NameTable(ModuleSet modules)
{
    // Only transformations and selects ignore case, so each look-up compares the names again.
    private readonly Dictionary<string, List<Bound<Declaration>>> _byName = new(StringComparer.OrdinalIgnoreCase);
    private readonly List<Bound<Declaration>> _all = [];

    // What the modules that are not loaded declare; listed at the first unknown name.
    private (string Module, Declaration Declaration)[]? _elsewhere;

    public IEnumerable<Bound<T>> All<T>()
        where T : Declaration => OfType<T>(_all);

    public IEnumerable<Bound<T>> Find<T>(string name, StringComparison comparison = StringComparison.Ordinal)
        where T : Declaration =>
        OfType<T>(_byName.GetValueOrDefault(name) ?? [])
            .Where(found => name.Equals(found.Declaration.Name, comparison));

    public Parsed<Variable> BindVariable(VariableSite site)
    {
        string written = site.Inner is null ? site.Name : $"{site.Name}({site.Key})";
        foreach (Bound<VariableDeclaration> exact in Find<VariableDeclaration>(written))
        {
            return exact.Declaration.Bind(exact.Module, site);
        }

        Parsed<Variable>? refused = null;
        foreach ((VariableDeclaration declaration, object? module, _) in Find<VariableDeclaration>(site.Name))
        {
            // Kamailio passes over an inner name that a variable has no use for, as in "$ru(note)".
            Parsed<Variable> variable = declaration.Bind(module, site);
            if (variable.Refusal is null)
            {
                return variable;
            }

            refused ??= variable;
        }

        if (refused is not null && !IsRefused(written))
        {
            return refused.Value;
        }

        bool byFamily = IsRefused(site.Name) || Elsewhere().Any(other => other.Declaration.Name == site.Name);
        Refusal unknown = Unknown<VariableDeclaration>(MemberKind.Variable, byFamily ? site.Name : written, "${0}");
        if (unknown.Help is null && NearestFamily(site.Name) is { } family && site.Inner is not null)
        {
            unknown = unknown with { Help = $"did you mean `${family}({site.Key})`?" };
        }

        return site.Name.Contains('.')
            ? unknown with { Help = $"a dot continues a name; write `$({site.Name.Split('.')[0]})` to end it" }
            : unknown;
    }

    /// <summary>Whether a module that is not loaded declares the variable.</summary>
    public bool IsVariableElsewhere(string name) =>
        Elsewhere().Any(other => other.Declaration is VariableDeclaration && other.Declaration.Name == name);

    public Parsed<Operand> BindSelect(Text text, Scope scope)
    {
        if (!SelectPath.Parse(text).TryGet(out SelectStep[]? steps, out Refusal? refusal))
        {
            return refusal;
        }

        var site = new SelectSite(steps, text, scope);
        Parsed<Operand>? refused = null;
        foreach (var found in Find<SelectDeclaration>(steps[0].Name!, StringComparison.OrdinalIgnoreCase))
        {
            Parsed<Operand> select = found.Declaration.Bind(found.Module, site);
            if (select.Refusal is null)
            {
                return select;
            }

            refused ??= select;
        }

        return refused ?? Unknown<SelectDeclaration>(null, steps[0].Name!, "@{0}", "select");
    }

    public Parsed<Bound<TransformationDeclaration>> FindTransformation(string name)
    {
        foreach (var found in Find<TransformationDeclaration>(name, StringComparison.OrdinalIgnoreCase))
        {
            return found;
        }

        return Unknown<TransformationDeclaration>(MemberKind.Transformation, name, "{{{0}}}");
    }

    /// <summary>Explains a name that was not found.</summary>
    /// <param name="spelling">How the user writes a name of this kind, with <c>{0}</c> for the name.</param>
    public Refusal Unknown<T>(MemberKind? kind, string name, string spelling = "{0}", string? noun = null)
        where T : Declaration
    {
        noun ??= kind.ToString()!.ToLowerInvariant();
        string written = Spell(spelling, name);
        foreach (Bound<RefusedDeclaration> refused in Find<RefusedDeclaration>(name))
        {
            if (refused.Declaration.Kind == kind)
            {
                return new Refusal($"the {noun} `{written}` is not supported", refused.Declaration.Summary);
            }
        }

        foreach ((string module, Declaration declaration) in Elsewhere())
        {
            if (declaration is T && declaration.Name == name)
            {
                string help = modules.IsLoaded(module)
                    ? "mend that module's fault"
                    : $"add `loadmodule \"{module}.so\"`";
                return new Refusal($"the {noun} `{written}` needs the module {module}", help);
            }
        }

        foreach ((string module, Declaration declaration) in Elsewhere())
        {
            if (declaration is RefusedDeclaration refused && refused.Kind == kind && refused.Name == name)
            {
                return new Refusal($"the {noun} `{written}` of {module} is not supported", refused.Summary);
            }
        }

        if (modules.Foreign?.Owners(kind, name).FirstOrDefault() is { } owner)
        {
            return new Refusal($"the {noun} `{written}` needs the module {owner}", "Tandem does not have that module");
        }

        return new Refusal($"there is no {noun} `{written}`", SuggestSpelling<T>(name, spelling));
    }

    internal void Add(ModulePart part, object? instance)
    {
        foreach (Declaration declaration in part.Declare())
        {
            var bound = new Bound<Declaration>(declaration, instance, part.Module);
            if (!_byName.TryGetValue(declaration.Name, out List<Bound<Declaration>>? same))
            {
                _byName.Add(declaration.Name, same = []);
            }

            // A plug-in's names come first, so that a release which adds one of them changes no config.
            same.Insert(modules.IsPlugIn(part.Module) ? same.Count(IsOfPlugIn) : same.Count, bound);
            _all.Add(bound);
        }
    }

    private static string Spell(string spelling, string name) => string.Format(null, spelling, name);

    private static IEnumerable<Bound<T>> OfType<T>(List<Bound<Declaration>> declarations)
        where T : Declaration
    {
        foreach ((Declaration declaration, object? module, string moduleName) in declarations)
        {
            if (declaration is T wanted)
            {
                yield return new Bound<T>(wanted, module, moduleName);
            }
        }
    }

    private string? SuggestSpelling<T>(string name, string spelling)
        where T : Declaration
    {
        if (Suggestion.Nearest(name, All<T>().Select(known => known.Declaration.Name)) is { } nearest)
        {
            return $"did you mean `{Spell(spelling, nearest)}`?";
        }

        var others = Elsewhere().Where(other => other.Declaration is FunctionDeclaration and T).ToList();
        string? unloaded = Suggestion.Nearest(name, others.Select(other => other.Declaration.Name));
        string? module = others.Find(other => other.Declaration.Name == unloaded).Module;
        return unloaded is null ? null : $"did you mean `{unloaded}`, of the module {module}?";
    }

    private bool IsOfPlugIn(Bound<Declaration> bound) => modules.IsPlugIn(bound.ModuleName);

    private string? NearestFamily(string name)
    {
        string[] families = [.. All<VariableDeclaration>().Select(known => known.Declaration.Name.Split('(')[0])];
        return families.Contains(name) ? null : Suggestion.Nearest(name, families);
    }

    private bool IsRefused(string variable) =>
        Find<RefusedDeclaration>(variable).Any(refused => refused.Declaration.Kind == MemberKind.Variable);

    private (string Module, Declaration Declaration)[] Elsewhere() => _elsewhere ??=
    [
        .. modules.Catalog
            .Except(modules.Created.Select(created => created.Part))
            .Where(part => !modules.IsPlugIn(part.Module))
            .SelectMany(part => part.Declare().Select(declaration => (part.Module, declaration))),
    ];
}
