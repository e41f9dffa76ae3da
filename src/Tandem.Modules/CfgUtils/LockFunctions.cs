using Tandem.Data;
using Tandem.Modules.Htable;

namespace Tandem.Modules.CfgUtils;

/// <summary>Lets one run at a time through for a key. A run that must wait parks, and its worker goes on.</summary>
[Module("cfgutils")]
internal sealed class LockFunctions(Server server) : Module
{
    private LockTable _table = null!;

    /// <summary>Above 0 turns the locks on. Each key has a lock of its own, whatever the number.</summary>
    [Parameter("lock_set_size")]
    public int SetSize { get; set; }

    /// <summary>Waits until no other run has locked the key; false after 10 seconds.</summary>
    [Function("lock")]
    public async ValueTask<bool> LockAsync(Run run, Text key, Text key2 = default)
    {
        if (HeldBy(run) is not { } held)
        {
            return false;
        }

        var name = new LockName(key.Keep(), key2.Keep());
        var deadline = new Deadline(run.Worker.Loop, ItemLocks.Patience);
        if (!held.Names.Contains(name) && !await _table.Keys.EnterAsync(name, deadline))
        {
            run.Error($"`{name}` was not unlocked within {ItemLocks.Patience.TotalSeconds} s");
            return false;
        }

        held.Names.Add(name);
        return true;
    }

    /// <summary>Locks the key if nothing has, and is false otherwise.</summary>
    [Function("trylock")]
    public bool TryLock(Run run, Text key, Text key2 = default)
    {
        var name = new LockName(key.Keep(), key2.Keep());
        if (HeldBy(run) is not { } held || !_table.Keys.TryEnter(name))
        {
            return false;
        }

        held.Names.Add(name);
        return true;
    }

    /// <summary>Undoes a lock of this run, or one that an earlier run has left. That ends by itself after 5 s.</summary>
    [Function("unlock")]
    public bool Unlock(Run run, Text key, Text key2 = default)
    {
        if (!AreOn(run))
        {
            return false;
        }

        var name = new LockName(key, key2);
        List<LockName> held = run.State<Held>().Names;
        if (!held.Remove(name))
        {
            _table.ReleaseLeft(name);
        }
        else if (!held.Contains(name))
        {
            _table.Keys.Leave(name);
        }

        return true;
    }

    public override void Start() => _table = server.State("cfgutils", () => new LockTable());

    private bool AreOn(Run run)
    {
        if (SetSize <= 0)
        {
            run.Error("there are no locks without modparam(\"cfgutils\", \"lock_set_size\", 4)");
        }

        return SetSize > 0;
    }

    /// <summary>Null if the run can take no further lock.</summary>
    private Held? HeldBy(Run run)
    {
        Held held = run.State<Held>();
        if (held.Names.Count == ItemLocks.MaxHeld)
        {
            run.Error($"a run can hold no more than {ItemLocks.MaxHeld} locks");
            return null;
        }

        (held.Table, held.Worker) = (_table, run.Worker);
        return AreOn(run) ? held : null;
    }

    private sealed class Held : RunState
    {
        public LockTable? Table { get; set; }

        public Worker? Worker { get; set; }

        /// <summary>A name is here once for each time that it was locked.</summary>
        public List<LockName> Names { get; } = [];

        public override void Reset()
        {
            if (Names.Count == 0)
            {
                return;
            }

            foreach (LockName name in Names.Distinct())
            {
                Table!.KeepLeft(name, Worker!);
            }

            Names.Clear();
        }
    }
}
