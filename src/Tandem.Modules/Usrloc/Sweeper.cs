namespace Tandem.Modules.Usrloc;

/// <summary>Removes expired bindings, a slice at a time so that its worker goes on serving. One for a server.</summary>
internal sealed class Sweeper(Worker worker, Locations locations) : TimerEntry
{
    private const int RecordsOfSlice = 512;

    // A timer_interval of 0 stops Kamailio's timer. Memory must be given back all the same.
    private const int FallbackSeconds = 60;

    public static Sweeper Start(Worker worker, Locations locations, int seconds)
    {
        var sweeper = new Sweeper(worker, locations);
        worker.Loop.Post(() => sweeper.Rest(seconds));
        return sweeper;
    }

    protected internal override void OnTimer()
    {
        // Expiry routes that wait must leave room for calls.
        if (worker.Gate.Parked >= CallGate.MaxParked / 2)
        {
            worker.Loop.Timers.Schedule(this, 100);
            return;
        }

        UsrlocModule? module = worker.Server.Program?.Scope.Modules.Find<UsrlocModule>();
        Rest(module?.TimerInterval ?? 0);
        uint now = Binding.Now(worker.Server);
        foreach (LocationTable table in locations.Tables)
        {
            List<Binding> expired = [];
            if (!table.Sweep(now, RecordsOfSlice, expired))
            {
                worker.Loop.Timers.Schedule(this, 1);
            }

            locations.Expiries(table).Add(worker, expired.Count);
            foreach (Binding binding in expired)
            {
                module?.RaiseExpired(worker, table, binding);
            }
        }
    }

    private void Rest(int seconds) =>
        worker.Loop.Timers.Schedule(this, 1000L * (seconds > 0 ? seconds : FallbackSeconds));
}
