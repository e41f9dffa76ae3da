using Tandem.Proxy.Rpc;
using Tandem.Script.Binding;

namespace Tandem.Modules.CfgRpc;

/// <summary>Commands that read and change parameters while the server runs.</summary>
[Module("cfg_rpc", About = "Reads and changes parameters while the server runs.")]
internal sealed class CfgRpcModule(Scope scope, Server server) : Module
{
    /// <summary>The most instances of all groups together.</summary>
    public const int MaxInstances = 1024;

    // A script may run commands too, on any worker.
    private readonly Lock _lock = new();
    private readonly PendingChanges _pending = new();

    private RuntimeParameters Parameters => scope.Parameters;

    /// <summary>The parameters that can be changed, of one group or of all.</summary>
    [Rpc("cfg.list")]
    public RpcValue List(string? group = null) => new RpcArray(Parameters.All
        .Where(parameter => group is null || parameter.Group == group)
        .Select(parameter => (RpcValue)$"{parameter.Group}: {parameter.Name}"));

    /// <summary>A parameter's value, or without a name those of its whole group.</summary>
    [Rpc("cfg.get")]
    public RpcValue Get(string group, string? name = null)
    {
        if (name is not null)
        {
            return Show(Find(group, name).Current);
        }

        var values = new RpcStruct();
        values.Members.AddRange(Members(group).Select(setting => (setting.Common.Name, Show(setting.Current))));
        return values;
    }

    /// <summary>A parameter's description and type.</summary>
    [Rpc("cfg.help")]
    public RpcValue Help(string group, string name)
    {
        Setting setting = Find(group, name);
        string type = setting.IsNumber ? "integer" : "string";
        return new RpcSequence(setting.Common.Description, $"(parameter type is {type})");
    }

    /// <summary>Changes a parameter at once.</summary>
    [Rpc("cfg.set", "cfg.seti", "cfg.sets", "cfg.set_now_int", "cfg.set_now_string")]
    public void Set(string group, string name, RpcValue value)
    {
        lock (_lock)
        {
            Setting setting = Find(group, name);
            setting.Change(setting.Convert(value));
        }
    }

    /// <summary>Lets a parameter of <c>group[number]</c> follow its group's value again.</summary>
    [Rpc("cfg.del")]
    public void Delete(string group, string name)
    {
        lock (_lock)
        {
            FindInInstance(group, name).Change(null);
        }
    }

    /// <summary>Gives a group the values that the config gave it. An instance follows its group again.</summary>
    [Rpc("cfg.reset")]
    public void Reset(string group)
    {
        lock (_lock)
        {
            RequireGroup(GroupName.Parse(group).Name);
            foreach (Setting setting in Members(group))
            {
                if (setting.Id is not null)
                {
                    setting.Change(null);
                }
                else if (setting.Current.ToString() != setting.Common.Initial.ToString())
                {
                    setting.Change(setting.Common.Initial);
                }
            }
        }
    }

    /// <summary>Prepares a change for <c>cfg.commit</c>.</summary>
    [Rpc("cfg.set_delayed", "cfg.set_delayed_int", "cfg.set_delayed_string")]
    public void SetLater(string group, string name, RpcValue value)
    {
        lock (_lock)
        {
            Setting setting = Find(group, name);
            _pending.Add(setting, setting.Convert(value));
        }
    }

    /// <summary>Prepares a <c>cfg.del</c> for <c>cfg.commit</c>.</summary>
    [Rpc("cfg.del_delayed")]
    public void DeleteLater(string group, string name)
    {
        lock (_lock)
        {
            _pending.Add(FindInInstance(group, name), null);
        }
    }

    /// <summary>Makes all the prepared changes, or none if one is refused.</summary>
    [Rpc("cfg.commit")]
    public void Commit()
    {
        lock (_lock)
        {
            _pending.Commit();
        }
    }

    /// <summary>Drops the prepared changes.</summary>
    [Rpc("cfg.rollback")]
    public void Rollback()
    {
        lock (_lock)
        {
            _pending.Drop(_ => true);
        }
    }

    /// <summary>The prepared changes.</summary>
    [Rpc("cfg.diff")]
    public RpcValue Difference()
    {
        lock (_lock)
        {
            return new RpcSequence(_pending.All.Select(change => Describe(change.Setting, change.Value)));
        }
    }

    /// <summary>Adds <c>group[number]</c>, an instance of a group of custom parameters.</summary>
    [Rpc("cfg.add_group_inst")]
    public void AddInstance(string group)
    {
        (string name, int id) = ParseInstance(group);
        RequireGroup(name);
        if (scope.Modules.IsLoaded(name))
        {
            throw new RpcException(400, $"{name} is a module; only a group of custom parameters can have instances");
        }

        lock (_lock)
        {
            if (Parameters.InstanceCount >= MaxInstances && !Parameters.InstancesOf(name).Contains(id))
            {
                throw new RpcException(400, $"there can be no more than {MaxInstances} instances");
            }

            Parameters.AddInstance(name, id);
        }
    }

    /// <summary>Removes <c>group[number]</c>, with the changes that were prepared for it.</summary>
    [Rpc("cfg.del_group_inst")]
    public void DeleteInstance(string group)
    {
        (string name, int id) = ParseInstance(group);
        lock (_lock)
        {
            Locate(group);
            Parameters.RemoveInstance(name, id);
            _pending.Drop(setting => setting.Common.Group == name && setting.Id == id);
        }
    }

    public override void Start()
    {
        if (server.Changeover.Running<CfgRpcModule>()?._pending.IsEmpty == false)
        {
            server.Changeover.Note("the changes that wait for cfg.commit are dropped");
        }
    }

    private static RpcValue Show(Value value) => value.IsNumber ? value.Number : value.Text;

    private static RpcStruct Describe(Setting setting, Value? value)
    {
        var change = new RpcStruct { { "group name", setting.Common.Group } };
        if (setting.Id is { } id)
        {
            change.Add("group id", id);
        }

        change.Add("variable name", setting.Common.Name);
        change.Add("old value", Show(setting.Current));
        change.Add("new value", Show(value ?? setting.Common.Get()));
        return change;
    }

    private static (string Name, int Id) ParseInstance(string group) => GroupName.Parse(group) is (var name, int id)
        ? (name, id)
        : throw new RpcException(400, $"`{group}` needs the number of an instance, as in `{group}[1]`");

    private void RequireGroup(string name)
    {
        if (!Parameters.All.Any(parameter => parameter.Group == name))
        {
            throw new RpcException(400, $"there is no group {name}");
        }
    }

    private GroupName Locate(string written)
    {
        GroupName group = GroupName.Parse(written);
        return group.Id is not { } id || Parameters.InstancesOf(group.Name).Contains(id)
            ? group
            : throw new RpcException(400, $"there is no instance {group}");
    }

    private Setting[] Members(string written)
    {
        (string name, int? id) = Locate(written);
        IEnumerable<RuntimeParameter> members = Parameters.All.Where(common => common.Group == name);
        return [.. members.Select(common => new Setting(Parameters, common, id))];
    }

    private Setting Find(string written, string name)
    {
        (string group, int? id) = Locate(written);
        return Parameters.Find(group, name) is { } common
            ? new Setting(Parameters, common, id)
            : throw new RpcException(400, $"there is no parameter {group}.{name} that can be read or changed here");
    }

    private Setting FindInInstance(string group, string name)
    {
        ParseInstance(group);
        return Find(group, name);
    }
}
