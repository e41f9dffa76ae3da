using Tandem.Script.Values;

namespace Tandem.Script.Binding;

/// <summary>A setting that can change while the server runs: a custom parameter, or a module's.</summary>
/// <param name="Group">The custom parameter's group, or the module's name.</param>
/// <param name="Set">Throws <see cref="Modules.ConfigException"/> for a value that it cannot take.</param>
internal sealed record RuntimeParameter(
    string Group, string Name, string Description, Func<Value> Get, Action<Value> Set)
{
    /// <summary>The value that the config gave it.</summary>
    public Value Initial { get; } = Get();

    /// <summary>The number in <c>group[1].name</c>: a value that holds once a script selects that instance.</summary>
    public int? GroupId { get; init; }
}

/// <summary>What <c>@cfg_get</c> reads and <c>cfg.set</c> changes.</summary>
internal sealed class RuntimeParameters
{
    private readonly OrderedDictionary<string, RuntimeParameter> _parameters = [];

    public IEnumerable<RuntimeParameter> All => _parameters.Values;

    public RuntimeParameter? Find(string group, string name, int? groupId = null) =>
        _parameters.GetValueOrDefault(Key(group, name, groupId));

    /// <summary>False if there is one of that name.</summary>
    internal bool Add(RuntimeParameter parameter) =>
        _parameters.TryAdd(Key(parameter.Group, parameter.Name, parameter.GroupId), parameter);

    private static string Key(string group, string name, int? groupId) => $"{group}[{groupId}].{name}";
}
