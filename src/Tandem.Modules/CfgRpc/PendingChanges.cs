using Tandem.Proxy.Rpc;

namespace Tandem.Modules.CfgRpc;

/// <summary>Changes that wait for a commit: the latest for each setting, which bounds their number.</summary>
internal sealed class PendingChanges
{
    private readonly List<(Setting Setting, Value? Value)> _changes = [];

    /// <summary>By group, instance and name. A null value takes a setting out of its instance.</summary>
    public IEnumerable<(Setting Setting, Value? Value)> All => _changes
        .OrderBy(change => change.Setting.Common.Group, StringComparer.Ordinal)
        .ThenBy(change => change.Setting.Id)
        .ThenBy(change => change.Setting.Common.Name, StringComparer.Ordinal);

    public bool IsEmpty => _changes.Count == 0;

    public void Add(Setting setting, Value? value)
    {
        Drop(known => known == setting);
        _changes.Add((setting, value));
    }

    public void Drop(Func<Setting, bool> isMeant) => _changes.RemoveAll(change => isMeant(change.Setting));

    /// <summary>Makes every change, or none.</summary>
    /// <exception cref="RpcException">A parameter refuses its value. The changes still wait.</exception>
    public void Commit()
    {
        var made = new Stack<(Setting Setting, Value? Before)>();
        try
        {
            foreach ((Setting setting, Value? value) in _changes)
            {
                Value? before = setting.Saved;
                setting.Change(value);
                made.Push((setting, before));
            }
        }
        catch (RpcException)
        {
            foreach ((Setting setting, Value? before) in made)
            {
                setting.Change(before);
            }

            throw;
        }

        _changes.Clear();
    }
}
