using System.Text;
using Tandem.Patterns;
using Tandem.Script.Diagnostics;
using Tandem.Script.Migration;
using Tandem.Script.Modules;
using Tandem.Script.Syntax;

namespace Tandem.Script.Binding;

/// <summary>Constructs the modules that a config loads, in whatever order it names them.</summary>
internal sealed class ModuleLoader(Scope scope, DiagnosticBag diagnostics)
{
    private readonly Dictionary<string, SourceSpan?> _places = new() { [ModuleAttribute.Core] = null };
    private readonly List<Lack> _missing = [];

    /// <summary>The modules that were reported here, and whose parameters need no error of their own.</summary>
    public HashSet<string> Unknown { get; } = [];

    public void Load(ConfigSyntax config)
    {
        scope.Modules.Load(ModuleAttribute.Core);
        foreach (LoadModuleSyntax load in diagnostics.UntilFull(config.Items.OfType<LoadModuleSyntax>()))
        {
            string path = Encoding.UTF8.GetString(load.Path.Text).Trim();
            if (path.EndsWith(".dll", StringComparison.OrdinalIgnoreCase))
            {
                LoadPlugIn(load, path, config);
            }
            else
            {
                LoadBuiltIn(load, NameOf(path));
            }
        }

        foreach (string module in scope.Modules.Loaded)
        {
            foreach (ModulePart part in scope.Modules.PartsOf(module))
            {
                if (!Attempt(module, "cannot be loaded", () => scope.Names.Add(part, scope.Modules.Create(part))))
                {
                    Unknown.Add(module);
                }
            }
        }

        foreach (string module in scope.Modules.Loaded.Where(scope.Modules.IsPlugIn))
        {
            WarnOfHiddenNames(module);
        }

        if (_missing.Count > 0)
        {
            diagnostics.Add(new MigrationSurvey(scope, scope.Modules.Foreign!, _missing, _places).Run());
        }
    }

    public void Validate()
    {
        foreach ((ModulePart part, object? instance) in scope.Modules.Created)
        {
            if (instance is Module module)
            {
                Attempt(part.Module, "cannot work as configured", module.Validate);
            }
        }
    }

    /// <summary>Of a built-in module's path only the file's name counts.</summary>
    private static string NameOf(string path)
    {
        string file = path[(path.LastIndexOf('/') + 1)..];
        return file.EndsWith(".so", StringComparison.Ordinal) ? file[..^3] : file;
    }

    private static string FolderOf(SourceSpan place) => Path.GetDirectoryName(place.File.Path) ?? "";

    /// <summary>The folders of <c>loadpath</c>, where a relative one starts from the file that names it.</summary>
    private static IEnumerable<string> LoadPath(ConfigSyntax config) =>
        from setting in config.Items.OfType<SettingSyntax>()
        where setting.Name is "loadpath" or "mpath"
        from value in setting.Values
        from folder in Encoding.UTF8.GetString(value.Text).Split(':', StringSplitOptions.TrimEntries)
        select Path.Combine(FolderOf(setting.Span), folder);

    private void LoadBuiltIn(LoadModuleSyntax load, string name)
    {
        IEnumerable<string> known = scope.Modules.Catalog.Select(part => part.Module).Except([ModuleAttribute.Core]);
        if (!known.Contains(name))
        {
            NoteUnknown(load, name, known);
        }
        else if (IsFirst(load, name))
        {
            scope.Modules.Load(name);
        }
    }

    private void NoteUnknown(LoadModuleSyntax load, string name, IEnumerable<string> known)
    {
        Unknown.Add(name);
        string? nearest = Suggestion.Nearest(name, known);
        if (scope.Modules.Foreign is { } foreign && (nearest is null || foreign.Has(name))
            && _missing.Count < DiagnosticBag.Limit)
        {
            _missing.Add(new Lack(name, MigrationReport.ModuleKind, name, load.Span));
            return;
        }

        string help = nearest is null ? $"it has {string.Join(", ", known.Order())}" : $"did you mean `{nearest}`?";
        diagnostics.Error(BindingCodes.Module, $"Tandem has no module `{name}`", load.Span, help: help);
    }

    private void LoadPlugIn(LoadModuleSyntax load, string path, ConfigSyntax config)
    {
        try
        {
            OpenPlugIn open = scope.Modules.OpenPlugIn ?? throw new ConfigException("this server takes no plug-ins");
            ModulePart[] parts = open(path, [FolderOf(load.Span), .. LoadPath(config)]);
            foreach (IGrouping<string, ModulePart> module in parts.GroupBy(part => part.Module))
            {
                if (IsFirst(load, module.Key))
                {
                    scope.Modules.LoadPlugIn(module.Key, [.. module]);
                }
            }
        }
        catch (ConfigException fault)
        {
            string message = $"the plug-in `{path}` cannot be loaded: {fault.Message}";
            diagnostics.Error(BindingCodes.Module, message, load.Span, help: fault.Help);
            Unknown.Add(Path.GetFileNameWithoutExtension(path));
        }
    }

    private bool IsFirst(LoadModuleSyntax load, string name)
    {
        if (_places.TryAdd(name, load.Span))
        {
            return true;
        }

        if (load.Options?.Text.AsSpan().ContainsAny("oO"u8) != true)
        {
            string help = $"it was first loaded at {_places[name]}";
            diagnostics.Error(BindingCodes.Module, $"the module {name} is loaded twice", load.Span, help: help);
        }

        return false;
    }

    private void WarnOfHiddenNames(string plugIn)
    {
        foreach ((Declaration own, _, _) in scope.Names.All<Declaration>().Where(known => known.ModuleName == plugIn))
        {
            string? hidden = scope.Names.Find<Declaration>(own.Name)
                .Where(known => known.Declaration.GetType() == own.GetType())
                .Select(known => known.ModuleName)
                .SkipWhile(module => module != plugIn)
                .FirstOrDefault(module => module != plugIn);
            if (hidden is not null && own is not ParameterDeclaration)
            {
                string message = $"`{own.Name}` of the plug-in {plugIn} hides that of {hidden}";
                diagnostics.Warning(BindingCodes.Module, message, _places[plugIn]);
            }
        }
    }

    /// <summary>Null unless the fault belongs in the migration report.</summary>
    private Lack? AsLack(string module, ConfigException fault) => (fault, _places[module]) switch
    {
        ({ Unsupported: { } parameter }, { } place) => new Lack(module, "parameter", parameter, place, fault.Message),
        ({ Needs: { } needed }, { } place) when _missing.Exists(lack => lack.Name == needed) =>
            new Lack(needed, "needed by", module, place),
        _ => null,
    };

    private bool Attempt(string module, string failure, Action action)
    {
        try
        {
            action();
            return true;
        }
        catch (ConfigException fault) when (diagnostics.Migration is { } report && AsLack(module, fault) is { } lack)
        {
            diagnostics.Add(report.With(lack));
            return false;
        }
        catch (ConfigException fault)
        {
            string message = $"{module} {failure}: {fault.Message}";
            diagnostics.Error(BindingCodes.ModuleSettings, message, _places[module], help: fault.Help);
            return false;
        }
    }
}
