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

    // As they were when the program had started.
    private Dictionary<(string Group, string Name, int? Id), Value> _configured = [];
    private HashSet<(string Group, int Id)> _configuredInstances = [];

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

    /// <summary>From now on, a change is one that was made at run time.</summary>
    public void MarkConfigured()
    {
        _configured = Values();
        _configuredInstances = [.. _instances.Keys];
    }

    /// <summary>
    /// Repeats the changes that were made at run time to an earlier program, except where the config has changed too.
    /// </summary>
    /// <returns>What became of each.</returns>
    public List<string> TakeOver(RuntimeParameters previous)
    {
        List<string> notes = [];
        foreach ((string group, int id) in previous._instances.Keys.Except(previous._configuredInstances))
        {
            if (All.Any(common => common.Group == group))
            {
                AddInstance(group, id);
            }
        }

        Dictionary<(string Group, string Name, int? Id), Value> current = previous.Values();
        foreach (var key in current.Keys.Union(previous._configured.Keys))
        {
            Value now = current.GetValueOrDefault(key);
            Value before = previous._configured.GetValueOrDefault(key);
            if (!now.IsSameAs(before))
            {
                string name = key.Id is null ? $"{key.Group}.{key.Name}" : $"{key.Group}[{key.Id}].{key.Name}";
                string change = now.IsNull ? "deleted" : "set";
                notes.Add(_configured.GetValueOrDefault(key).IsSameAs(before) && TrySet(key, now)
                    ? $"{name} stays as it was {change} at run time"
                    : $"{name} was {change} at run time, and now follows the config, which has changed it");
            }
        }

        foreach ((string group, int id) in previous._configuredInstances.Except(previous._instances.Keys))
        {
            if (_instances.GetValueOrDefault((group, id)) is [])
            {
                RemoveInstance(group, id);
            }
        }

        return notes;
    }

    private Dictionary<(string Group, string Name, int? Id), Value> Values() => All
        .Concat(_instances.Values.SelectMany(values => values))
        .ToDictionary(each => (each.Group, each.Name, each.GroupId), each => each.Get());

    private bool TrySet((string Group, string Name, int? Id) key, Value value)
    {
        if (key.Id is { } id && (value.IsNull || Find(key.Group, key.Name) is not null))
        {
            RemoveValue(key.Group, id, key.Name);
            var cell = new CustomValue(value);
            string description = Find(key.Group, key.Name)?.Description ?? "";
            return value.IsNull || Add(new(key.Group, key.Name, description, cell.Get, cell.Set) { GroupId = id });
        }

        try
        {
            RuntimeParameter? parameter = Find(key.Group, key.Name, key.Id);
            parameter?.Set(value);
            return parameter is not null;
        }
        catch (Modules.ConfigException)
        {
            return false;
        }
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
