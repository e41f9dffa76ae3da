using Tandem.Data;

namespace Tandem.Modules.Htable;

/// <summary>Lets one run at a time through for a key. A run that must wait parks, and its worker goes on.</summary>
[Module("htable")]
internal sealed class ItemLocks(HtableModule htable, Server server) : Module
{
    public const int MaxHeld = 64;

    /// <summary>Ends a deadlock. It is longer than a query, which the holder may be waiting for.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    private KeyedTurnstile<ItemName> _locks = null!;

    /// <summary>Undoes one <c>sht_lock()</c> of this run.</summary>
    [Function("sht_unlock")]
    public bool Unlock(Run run, ItemName item)
    {
        List<ItemName> held = run.State<Held>().Names;
        if (held.Remove(item) && !held.Contains(item))
        {
            _locks.Leave(item);
        }

        return htable.Require(run, item.Table) is not null;
    }

    /// <summary>
    /// Waits until no other run has locked <c>table=&gt;key</c>; false after 10 seconds. The lock ends with the run.
    /// </summary>
    [Function("sht_lock")]
    public async ValueTask<bool> LockAsync(Run run, ItemName item)
    {
        if (htable.Require(run, item.Table) is not { } table)
        {
            return false;
        }

        Held held = run.State<Held>();
        if (held.Names.Count == MaxHeld)
        {
            run.Error($"a run can hold no more than {MaxHeld} locks");
            return false;
        }

        item = new ItemName(table.Name, item.Key.Keep());
        if (!held.Names.Contains(item) && !await _locks.EnterAsync(item, new Deadline(run.Worker.Loop, Patience)))
        {
            run.Error($"{item.Table}=>{item.Key} was not unlocked within {Patience.TotalSeconds} s");
            return false;
        }

        held.Locks = _locks;
        held.Names.Add(item);
        return true;
    }

    public override void Start() => _locks = server.State("htable", () => new KeyedTurnstile<ItemName>());

    private sealed class Held : RunState
    {
        public KeyedTurnstile<ItemName>? Locks { get; set; }

        /// <summary>A name is here once for each time that it was locked.</summary>
        public List<ItemName> Names { get; } = [];

        public override void Reset()
        {
            if (Names.Count == 0)
            {
                return;
            }

            foreach (ItemName name in Names.Distinct())
            {
                Locks!.Leave(name);
            }

            Names.Clear();
        }
    }
}
