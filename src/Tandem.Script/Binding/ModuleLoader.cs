using System.Text;
using Tandem.Script.Diagnostics;
using Tandem.Script.Modules;
using Tandem.Script.Syntax;

namespace Tandem.Script.Binding;

/// <summary>Constructs the modules that a config loads, in whatever order it names them.</summary>
internal sealed class ModuleLoader(Scope scope, DiagnosticBag diagnostics)
{
    private readonly Dictionary<string, SourceSpan?> _places = new() { [ModuleAttribute.Core] = null };

    /// <summary>The modules that were reported here, and whose parameters need no error of their own.</summary>
    public HashSet<string> Unknown { get; } = [];

    public void Load(ConfigSyntax config)
    {
        scope.Modules.Load(ModuleAttribute.Core);
        foreach (LoadModuleSyntax load in config.Items.OfType<LoadModuleSyntax>())
        {
            Load(load);
        }

        foreach (string module in scope.Modules.Loaded)
        {
            foreach (ModulePart part in scope.Modules.Catalog.Where(part => part.Module == module))
            {
                if (!Attempt(module, "cannot be loaded", () => scope.Names.Add(part, scope.Modules.Create(part))))
                {
                    Unknown.Add(module);
                }
            }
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

    private void Load(LoadModuleSyntax load)
    {
        string name = NameOf(load);
        IEnumerable<string> known = scope.Modules.Catalog.Select(part => part.Module).Except([ModuleAttribute.Core]);
        if (!known.Contains(name))
        {
            string? nearest = Suggestion.Nearest(name, known);
            string help = nearest is null ? $"it has {string.Join(", ", known.Order())}" : $"did you mean `{nearest}`?";
            diagnostics.Error(BindingCodes.Module, $"Tandem has no module `{name}`", load.Span, help: help);
            Unknown.Add(name);
        }
        else if (_places.TryAdd(name, load.Span))
        {
            scope.Modules.Load(name);
        }
        else if (load.Options?.Text.AsSpan().ContainsAny("oO"u8) != true)
        {
            string help = $"it was first loaded at {_places[name]}";
            diagnostics.Error(BindingCodes.Module, $"the module {name} is loaded twice", load.Span, help: help);
        }
    }

    /// <summary>Modules are built in, so of a path only the file's name counts.</summary>
    private static string NameOf(LoadModuleSyntax load)
    {
        string path = Encoding.UTF8.GetString(load.Path.Text).Trim();
        string file = path[(path.LastIndexOf('/') + 1)..];
        return file.EndsWith(".so", StringComparison.Ordinal) ? file[..^3] : file;
    }

    private bool Attempt(string module, string failure, Action action)
    {
        try
        {
            action();
            return true;
        }
        catch (ConfigException fault)
        {
            string message = $"{module} {failure}: {fault.Message}";
            diagnostics.Error(BindingCodes.ModuleSettings, message, _places[module], help: fault.Help);
            return false;
        }
    }
}
