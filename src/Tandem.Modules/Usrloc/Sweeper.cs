namespace Tandem.Modules.Usrloc;

/// <summary>Removes expired bindings, a slice at a time so that its worker goes on serving. One for a server.</summary>
internal sealed class Sweeper(Worker worker, Locations locations) : TimerEntry
{
    private const int RecordsOfSlice = 512;

    // A timer_interval of 0 stops Kamailio's timer. Memory must be given back all the same.
    private const int FallbackSeconds = 60;

    private ConnectionReview? _review;

    public static Sweeper Start(Worker worker, Locations locations, int seconds)
    {
        var sweeper = new Sweeper(worker, locations);
        worker.Loop.Post(() => sweeper.Rest(seconds));
        return sweeper;
    }

    /// <summary>False if there is more to do.</summary>
    public static bool SweepSlice(Worker worker, Locations locations, UsrlocModule? module, uint now)
    {
        // Expiry routes that wait must leave room for calls.
        if (worker.Gate.Parked >= CallGate.MaxParked / 2)
        {
            return false;
        }

        bool isDone = true;
        foreach (LocationTable table in locations.Tables)
        {
            List<Binding> expired = [];
            isDone &= table.Sweep(now, RecordsOfSlice, expired);
            locations.Expiries(table).Add(worker, expired.Count);
            foreach (Binding binding in expired)
            {
                module?.RaiseExpired(worker, table, binding);
            }
        }

        return isDone;
    }

    protected internal override void OnTimer()
    {
        ModuleSet? modules = worker.Server.Program?.Scope.Modules;
        UsrlocModule? module = modules?.Find<UsrlocModule>();
        Rest(module?.TimerInterval ?? 0);
        uint now = Binding.Now(worker.Server);
        if (module is { DropsLost: true } or { ClosesExpired: true })
        {
            _review ??= new ConnectionReview(module, worker.Server.Connections, now);
        }

        if (_review?.ReviewSlice() == false || !SweepSlice(worker, locations, module, _review?.Now ?? now))
        {
            worker.Loop.Timers.Schedule(this, 1);
            return;
        }

        _review?.CloseExpired();
        _review = null;
        _ = modules?.Find<StorageModule>()?.TidyAsync(worker);
    }

    private void Rest(int seconds) =>
        worker.Loop.Timers.Schedule(this, 1000L * (seconds > 0 ? seconds : FallbackSeconds));
}
