using Tandem.Scenarios.Injection;
using Tandem.Scenarios.Media;
using Tandem.Scenarios.Options;
using Tandem.Scenarios.Templates;
using Tandem.Scenarios.Variables;
using Tandem.Scenarios.Xml;

namespace Tandem.Scenarios.Loading;

/// <summary>All that the names in one scenario can refer to.</summary>
internal sealed class LoadContext
{
    private readonly RunHost _host;

    public LoadContext(
        SourceFile source, RunOptions options, RunHost host, InjectionFiles files, SharedVariables shared)
    {
        _host = host;
        Source = source;
        Options = options;
        Files = files;
        Variables = new VariableTable(shared);
        Templates = new TemplateParser(new KeywordBinder(this));
        Media = new MediaLibrary(options.Media.DefaultPayload, FindFile);
    }

    public SourceFile Source { get; }

    public RunOptions Options { get; }

    public InjectionFiles Files { get; }

    public VariableTable Variables { get; }

    public TemplateParser Templates { get; }

    public MediaLibrary Media { get; init; }

    public NameList Timers { get; } = new();

    public NameList Counters { get; } = new();

    /// <summary>What a field that names no file reads; null for the first.</summary>
    public string? DefaultInjectionFile { get; init; }

    public bool UsesMedia { get; set; }

    /// <summary>From then on only injected keywords are bound, by any worker, and they change nothing here.</summary>
    public bool IsLoaded { get; set; }

    public Variable UseVariable(string name, int position) => IsLoaded
        ? Variables.Find(name) ?? throw new ScenarioException($"the scenario has no variable '{ByteText.Decode(name)}'")
        : Variables.Use(name, position);

    public void Warn(int position, string message, string? help = null)
    {
        if (!IsLoaded)
        {
            Source.Warn(position, message, help);
        }
    }

    public int FindInjectionFile(string? rawName, int position)
    {
        try
        {
            return Files.IndexOf(rawName is null ? DefaultInjectionFile : ByteText.Decode(rawName));
        }
        catch (ScenarioException missing)
        {
            throw new ScenarioException(missing.Message, missing.Help) { Position = position };
        }
    }

    /// <summary>Beside the scenario, or else from the working folder.</summary>
    public string FindFile(string name)
    {
        string beside = _host.PathOf(Path.Combine(Path.GetDirectoryName(Source.Name) ?? "", name));
        return File.Exists(beside) ? beside : _host.PathOf(name);
    }
}

/// <summary>Numbers names in the order of their first mention.</summary>
internal sealed class NameList
{
    private readonly OrderedDictionary<string, int> _numbers = [];

    public int Count => _numbers.Count;

    public string[] Names => [.. _numbers.Keys.Select(ByteText.Decode)];

    public int? NumberOf(string? name) =>
        name is null ? null : _numbers.TryAdd(name, Count) ? Count - 1 : _numbers[name];
}
