using Tandem.Script.Runtime;

namespace Tandem.Modules.Htable;

/// <summary>Removes expired items, a slice at a time so that its worker goes on serving. One for a server.</summary>
internal sealed class ExpiryTimer(Worker worker) : TimerEntry
{
    private const int ItemsOfSlice = 512;
    private const int DefaultSeconds = 20;

    // Looking at a stripe of this size takes as long as removing an item.
    private const int BytesOfStep = 32 * 1024;

    private IEnumerator<int>? _round;

    private HtableModule? Module => worker.Server.Program?.Scope.Modules.Find<HtableModule>();

    public static ExpiryTimer Start(Worker worker, int seconds)
    {
        var timer = new ExpiryTimer(worker);
        worker.Loop.Post(() => timer.Rest(seconds));
        return timer;
    }

    protected internal override void OnTimer()
    {
        _round ??= Sweep().GetEnumerator();
        worker.Loop.Timers.Schedule(this, 1);

        // Expiry routes that wait must leave room for calls.
        for (int spent = 0; spent < ItemsOfSlice && worker.Gate.Parked < CallGate.MaxParked / 2;)
        {
            if (!_round.MoveNext())
            {
                _round = null;
                Rest(Module?.TimerInterval ?? 0);
                return;
            }

            spent += _round.Current;
        }
    }

    // Gives the cost of each step.
    private IEnumerable<int> Sweep()
    {
        List<Item> expired = [];
        foreach (HashTable table in Module?.Tables ?? [])
        {
            for (int stripe = 0; stripe < ItemStore.StripeCount; stripe++)
            {
                long now = table.Now;
                expired.Clear();
                if (table.Definition.Lifetime > 0)
                {
                    table.Items.Collect(stripe, item => !item.IsLive(now), expired);
                    yield return (int)(table.Items.Bytes / ItemStore.StripeCount / BytesOfStep);
                }

                foreach (Item item in expired)
                {
                    Expire(table, item);
                    yield return 1;
                }

                table.Items.Shrink(stripe);
            }
        }
    }

    // The route comes first, as in Kamailio, so that it can give the item more time (own/htable/renewed.flow).
    private void Expire(HashTable table, Item item)
    {
        if (worker.Server.Program is { } program
            && Module?.ExpiryRoutes.GetValueOrDefault(table.Name) is Route route
            && table.Find(item.Key) is null)
        {
            worker.RunEvent(program, route, prepare: run => run.State<ExpiredItem>().Item = item);
        }

        table.RemoveIfExpired(item.Key);
    }

    private void Rest(int seconds) =>
        worker.Loop.Timers.Schedule(this, 1000L * (seconds > 0 ? seconds : DefaultSeconds));
}

/// <summary>What <c>$shtrecord</c> reads.</summary>
internal sealed class ExpiredItem : RunState
{
    public Item? Item { get; set; }

    public override void Reset() => Item = null;
}
