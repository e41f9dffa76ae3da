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

/// <summary>
/// What <c>@cfg_get</c> reads and <c>cfg.set</c> changes. One thread at a time may change it.
/// </summary>
internal sealed class RuntimeParameters
{
    private readonly OrderedDictionary<(string Group, string Name), RuntimeParameter> _common = [];

    // Replaced whole, so that a worker never sees half of a change.
    private volatile Dictionary<(string Group, int Id), RuntimeParameter[]> _instances = [];

    /// <summary>Those that belong to no instance.</summary>
    public IEnumerable<RuntimeParameter> All => _common.Values;

    /// <param name="groupId">An instance, which holds only the values that it was given.</param>
    public RuntimeParameter? Find(string group, string name, int? groupId = null)
    {
        if (groupId is not { } id)
        {
            return _common.GetValueOrDefault((group, name));
        }

        foreach (RuntimeParameter parameter in _instances.GetValueOrDefault((group, id)) ?? [])
        {
            if (parameter.Name == name)
            {
                return parameter;
            }
        }

        return null;
    }

    public int InstanceCount => _instances.Count;

    public IEnumerable<int> InstancesOf(string group) =>
        _instances.Keys.Where(key => key.Group == group).Select(key => key.Id).Order();

    public void AddInstance(string group, int id) => Replace(group, id, values => values);

    public void RemoveInstance(string group, int id) => Replace(group, id, _ => null);

    /// <summary>Lets an instance follow its group's value again.</summary>
    public void RemoveValue(string group, int id, string name) =>
        Replace(group, id, values => [.. values.Where(value => value.Name != name)]);

    /// <summary>False if there is one of that name. Once the server runs, only an instance can get another.</summary>
    public bool Add(RuntimeParameter parameter)
    {
        if (Find(parameter.Group, parameter.Name, parameter.GroupId) is not null)
        {
            return false;
        }

        if (parameter.GroupId is { } id)
        {
            Replace(parameter.Group, id, values => [.. values, parameter]);
        }
        else
        {
            _common.Add((parameter.Group, parameter.Name), parameter);
        }

        return true;
    }

    private void Replace(string group, int id, Func<RuntimeParameter[], RuntimeParameter[]?> change)
    {
        Dictionary<(string Group, int Id), RuntimeParameter[]> instances = new(_instances);
        if (change(instances.GetValueOrDefault((group, id)) ?? []) is { } values)
        {
            instances[(group, id)] = values;
        }
        else
        {
            instances.Remove((group, id));
        }

        _instances = instances;
    }
}
