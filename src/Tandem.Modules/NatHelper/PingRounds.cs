using Tandem.Modules.Usrloc;

namespace Tandem.Modules.NatHelper;

/// <summary>
/// Visits every binding once in each interval. The tables' shards take turns, evenly spread over the interval, so a
/// binding keeps its moment and neither the pings nor their answers come as a burst.
/// </summary>
internal sealed class PingRounds(
    Worker worker, Locations locations, TimeSpan interval, Action<Worker, LocationTable, Binding> visit) : TimerEntry
{
    /// <summary>With more bindings than this allows, a round takes longer than the interval.</summary>
    public const int BindingsPerMillisecond = 50;

    private readonly Queue<(LocationTable Table, Binding Binding)> _due = new();
    private readonly List<Binding> _shard = [];
    private long _startedAt;
    private long _turns;

    private long NextTurnAt =>
        _startedAt + ((_turns + 1) * (long)interval.TotalMilliseconds / LocationTable.ShardCount);

    /// <summary>Any thread may call these two.</summary>
    public void Start() => worker.Server.Changeover.OnceAccepted(() => worker.Loop.Post(() =>
    {
        // Turns count from the server's start, so a new program goes on where the last one was.
        _turns = worker.Loop.Now * LocationTable.ShardCount / (long)interval.TotalMilliseconds;
        ScheduleNext();
    }));

    public void Stop() => worker.Loop.Post(() => worker.Loop.Timers.Cancel(this));

    protected internal override void OnTimer()
    {
        if (_due.Count == 0)
        {
            ReadNextShard();
        }

        // A look-up of a host's name parks its run, and calls need room to park too.
        int budget = Math.Min(BindingsPerMillisecond, (CallGate.MaxParked / 2) - worker.Gate.Parked);
        try
        {
            while (budget-- > 0 && _due.TryDequeue(out var next))
            {
                visit(worker, next.Table, next.Binding);
            }
        }
        finally
        {
            ScheduleNext();
        }
    }

    private void ScheduleNext() =>
        worker.Loop.Timers.Schedule(this, _due.Count > 0 ? 1 : Math.Max(1, NextTurnAt - worker.Loop.Now));

    private void ReadNextShard()
    {
        // Rounds that were missed altogether are not made up for.
        if (worker.Loop.Now - NextTurnAt > interval.TotalMilliseconds)
        {
            _startedAt += worker.Loop.Now - NextTurnAt;
        }

        int index = (int)(_turns++ % LocationTable.ShardCount);
        foreach (LocationTable table in locations.Tables)
        {
            table.ReadShard(index, _shard);
            _shard.ForEach(binding => _due.Enqueue((table, binding)));
            _shard.Clear();
        }
    }
}
