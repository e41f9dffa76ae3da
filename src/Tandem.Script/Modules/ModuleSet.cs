using Tandem.Script.Migration;

namespace Tandem.Script.Modules;

/// <summary>Gives the modules in a plug-in's file, which a relative path finds in one of the folders.</summary>
/// <exception cref="ConfigException">There is no such file, or it is no usable plug-in.</exception>
internal delegate ModulePart[] OpenPlugIn(string file, IReadOnlyList<string> folders);

/// <summary>The modules of one program, each constructed after those that its constructor takes.</summary>
/// <param name="given">What else a constructor may take: the objects of whoever runs the program.</param>
internal sealed class ModuleSet(IReadOnlyList<ModulePart> catalog, IReadOnlyList<object> given)
{
    private readonly List<string> _loaded = [];
    private readonly Dictionary<Type, object?> _instances = [];
    private readonly List<(ModulePart Part, object? Instance)> _created = [];
    private readonly HashSet<Type> _attempted = [];
    private readonly Dictionary<string, ModulePart[]> _plugIns = [];

    /// <summary>The built-in modules.</summary>
    public IReadOnlyList<ModulePart> Catalog => catalog;

    public OpenPlugIn? OpenPlugIn { get; set; }

    /// <summary>If set, the modules that are missing are told of in one report.</summary>
    public ForeignModules? Foreign { get; set; }

    /// <summary>The names in the order of loading.</summary>
    public IReadOnlyList<string> Loaded => _loaded;

    /// <summary>The parts in the order of construction; a static class has no instance.</summary>
    public IReadOnlyList<(ModulePart Part, object? Instance)> Created => _created;

    public bool IsLoaded(string name) => _loaded.Contains(name);

    /// <summary>A plug-in may have the name of a built-in module, and then stands in its place.</summary>
    public bool IsPlugIn(string name) => _plugIns.ContainsKey(name);

    /// <summary>The instance of a module's class; null if that module is not loaded.</summary>
    public T? Find<T>()
        where T : class
    {
        if (_instances.TryGetValue(typeof(T), out object? known))
        {
            return (T?)known;
        }

        if (given.OfType<T>().FirstOrDefault() is { } found)
        {
            return found;
        }

        ModulePart? part = catalog.FirstOrDefault(part => part.Type == typeof(T));
        return part is not null && IsLoaded(part.Module) && !IsPlugIn(part.Module) ? (T?)Create(part) : null;
    }

    /// <summary>As <see cref="Find"/>, but throws <see cref="ConfigException"/> if the module is not loaded.</summary>
    public T Require<T>()
        where T : class
    {
        if (Find<T>() is { } found)
        {
            return found;
        }

        string module = catalog.First(part => part.Type == typeof(T)).Module;
        throw new ConfigException($"it needs the module {module}", $"add `loadmodule \"{module}.so\"`");
    }

    internal void Load(string name) => _loaded.Add(name);

    internal void LoadPlugIn(string name, ModulePart[] parts)
    {
        Load(name);
        _plugIns.Add(name, parts);
    }

    internal IEnumerable<ModulePart> PartsOf(string name) =>
        _plugIns.GetValueOrDefault(name) ?? catalog.Where(part => part.Module == name);

    internal object? Create(ModulePart part)
    {
        if (_instances.TryGetValue(part.Type, out object? instance))
        {
            return instance;
        }

        if (!_attempted.Add(part.Type))
        {
            throw new InvalidOperationException($"The constructor of {part.Type.Name} depends on itself.");
        }

        try
        {
            instance = part.Create?.Invoke(this);
        }
        finally
        {
            _attempted.Remove(part.Type);
        }

        _instances.Add(part.Type, instance);
        _created.Add((part, instance));
        return instance;
    }
}
