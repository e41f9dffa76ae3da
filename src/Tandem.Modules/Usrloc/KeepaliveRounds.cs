namespace Tandem.Modules.Usrloc;

/// <summary>
/// Visits every binding once in each <c>timer_interval</c>. It is paced, so that neither the pings nor their answers
/// come as one burst; a round that takes longer than the interval puts off the next.
/// </summary>
internal sealed class KeepaliveRounds(Worker worker, UsrlocModule usrloc, Action<Worker, LocationTable, Binding> visit)
    : TimerEntry
{
    public const int BindingsPerMillisecond = 50;

    private IEnumerator<(LocationTable Table, Binding Binding)>? _round;
    private long _roundStartedAt;

    private long IntervalMs => 1000L * usrloc.TimerInterval;

    /// <summary>Any thread may call these two.</summary>
    public void Start()
    {
        if (IntervalMs > 0)
        {
            worker.Server.Changeover.OnceAccepted(
                () => worker.Loop.Post(() => worker.Loop.Timers.Schedule(this, Beat.UntilNext(worker.Loop, IntervalMs))));
        }
    }

    public void Stop() => worker.Loop.Post(() => worker.Loop.Timers.Cancel(this));

    protected internal override void OnTimer()
    {
        if (_round is null)
        {
            _round = AllBindings().GetEnumerator();
            _roundStartedAt = worker.Loop.Now;
        }

        worker.Loop.Timers.Schedule(this, 1);

        // Look-ups of host names park their runs, and must leave room for calls.
        for (int i = 0; i < BindingsPerMillisecond && worker.Gate.Parked < CallGate.MaxParked / 2; i++)
        {
            if (!_round.MoveNext())
            {
                _round = null;
                worker.Loop.Timers.Schedule(this, Math.Max(1, _roundStartedAt + IntervalMs - worker.Loop.Now));
                return;
            }

            visit(worker, _round.Current.Table, _round.Current.Binding);
        }
    }

    private IEnumerable<(LocationTable, Binding)> AllBindings()
    {
        List<Binding> bindings = [];
        foreach (LocationTable table in usrloc.Locations.Tables)
        {
            for (int shard = 0; shard < LocationTable.ShardCount; shard++)
            {
                bindings.Clear();
                table.ReadShard(shard, bindings);
                foreach (Binding binding in bindings)
                {
                    yield return (table, binding);
                }
            }
        }
    }
}
