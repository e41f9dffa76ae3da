using System.Collections.Concurrent;
using Tandem.Data;

namespace Tandem.Modules.CfgUtils;

internal readonly record struct LockName(Text Key, Text Key2)
{
    public override string ToString() => Key2.IsEmpty ? $"{Key}" : $"{Key}, {Key2}";
}

/// <summary>A server's locks. Any thread may use it.</summary>
internal sealed class LockTable
{
    /// <summary>
    /// How long a lock outlasts its run, since a script may lock in one route and unlock in a later one. Those who wait
    /// for it have more patience than this.
    /// </summary>
    public static readonly TimeSpan Grace = TimeSpan.FromSeconds(5);

    private readonly ConcurrentDictionary<LockName, LeftLock> _left = new();

    public KeyedTurnstile<LockName> Keys { get; } = new();

    /// <summary>Takes over a lock from a run that has ended. Call on that worker.</summary>
    public void KeepLeft(LockName name, Worker worker)
    {
        LeftLock left = _left[name] = new LeftLock(this, name, worker);
        worker.Loop.Timers.Schedule(left, (long)Grace.TotalMilliseconds);
    }

    /// <summary>Does nothing to a lock that a run still holds.</summary>
    public void ReleaseLeft(LockName name)
    {
        if (_left.TryRemove(name, out _))
        {
            Keys.Leave(name);
        }
    }

    private sealed class LeftLock(LockTable table, LockName name, Worker worker) : TimerEntry
    {
        protected internal override void OnTimer()
        {
            if (table._left.TryRemove(KeyValuePair.Create(name, this)))
            {
                table.Keys.Leave(name);
                worker.Complaints.Write(
                    LogLevel.Warning, $"the lock `{name}` is released: its script ended without unlock()");
            }
        }
    }
}
