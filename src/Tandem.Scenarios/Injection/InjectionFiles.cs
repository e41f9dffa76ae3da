using Tandem.Scenarios.Options;

namespace Tandem.Scenarios.Injection;

/// <summary>The injection files of a run. A scenario names one without its folder.</summary>
internal sealed class InjectionFiles
{
    public InjectionFiles(RunOptions options, RunHost host)
    {
        All =
        [
            .. from name in options.InjectionFiles
               select new InjectionFile(name, TextFile.Read(host.PathOf(name), name, InjectionFile.MaxMegabytes)),
        ];
        foreach ((string name, int field) in options.Indexes)
        {
            All[IndexOf(name)].IndexBy(field);
        }
    }

    public InjectionFile[] All { get; }

    /// <param name="name">Null for the first.</param>
    public int IndexOf(string? name)
    {
        if (All.Length == 0)
        {
            throw new ScenarioException("there is no injection file", $"add -inf {name ?? "FILE"}");
        }

        int index = name is null ? 0 : Array.FindIndex(All, file => file.Name == name);
        index = index >= 0
            ? index
            : Array.FindIndex(All, file => Path.GetFileName(file.Name) == Path.GetFileName(name));
        return index >= 0 ? index : throw new ScenarioException($"{name} is not an injection file", $"add -inf {name}");
    }
}
