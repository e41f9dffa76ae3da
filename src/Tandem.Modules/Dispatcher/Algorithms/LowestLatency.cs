namespace Tandem.Modules.Dispatcher;

/// <summary>
/// 13: in turn among those of the highest priority, less the latency in milliseconds divided by that priority.
/// </summary>
internal sealed class LowestLatency(ProbeSettings probes) : Algorithm
{
    public override int Choose(Run run, DestinationSet set)
    {
        while (true)
        {
            int turn = set.Turn;
            int chosen = BestFrom(set, turn);
            if (chosen == DestinationSet.None || set.TryPassTurn(turn, chosen))
            {
                return chosen;
            }
        }
    }

    /// <summary>
    /// An insertion sort, which keeps equals in turn, and is not upset by a latency that changes meanwhile.
    /// </summary>
    public override void ListRest(DestinationSet set, int first, int most, List<int> rest)
    {
        for (int step = 1; step < set.Rotation; step++)
        {
            int index = (first + step) % set.Rotation;
            int place = rest.Count;
            while (place > 0 && PriorityOf(set[rest[place - 1]]) < PriorityOf(set[index]))
            {
                place--;
            }

            if (place < most && set[index].IsUsable)
            {
                rest.Insert(place, index);
            }

            if (rest.Count > most)
            {
                rest.RemoveAt(most);
            }
        }
    }

    protected override bool MayChoose(DestinationSet set, int index) =>
        probes.MeasuresLatency || set[index].Priority == set[BestFrom(set, 0)].Priority;

    private int BestFrom(DestinationSet set, int turn)
    {
        int best = DestinationSet.None;
        for (int step = 0; step < set.Rotation; step++)
        {
            int index = (turn + step) % set.Rotation;
            if (set[index].IsUsable && (best == DestinationSet.None || PriorityOf(set[index]) > PriorityOf(set[best])))
            {
                best = index;
            }
        }

        return best == DestinationSet.None ? set.LastResort : best;
    }

    private int PriorityOf(Destination destination)
    {
        int priority = destination.Priority;
        if (!probes.MeasuresLatency || priority <= 0)
        {
            return priority;
        }

        LatencyStats stats = destination.Latency;
        int latency = destination.Attributes.ControlsCongestion ? stats.Congestion : (int)stats.Estimate;
        return Math.Max(1, priority - (latency / priority));
    }
}
