namespace Tandem.Modules.Dispatcher;

/// <summary>
/// 11: any 100 requests are shared by <c>rweight</c> among those that are usable. Shares are rounded down, and the
/// last gets what is left over.
/// </summary>
internal sealed class RelativeWeighted : Algorithm
{
    public override int Choose(Run run, DestinationSet set)
    {
        int slot = set.NextSlot();
        return Share(set, slot, each => each.RelativeWeight) ?? Share(set, slot, Relief) ?? set.UsableFrom(0);
    }

    protected override bool MayChoose(DestinationSet set, int index) => set[index].Attributes.RelativeWeight > 0;

    /// <summary>If congestion has used up every weight, the least congested gets most.</summary>
    private static int Relief(Destination destination) =>
        destination.IsCongestionControlled ? 1_000_000 / Math.Max(1, destination.Latency.Congestion) : 0;

    /// <summary>Null if none that is usable has a weight.</summary>
    private static int? Share(DestinationSet set, int slot, Func<Destination, int> weightOf)
    {
        long total = 0;
        for (int index = 0; index < set.Count; index++)
        {
            total += set[index].IsUsable ? weightOf(set[index]) : 0;
        }

        int? last = null;
        long filled = 0;
        for (int index = 0; index < set.Count && filled <= slot && total > 0; index++)
        {
            if (set[index].IsUsable && weightOf(set[index]) is > 0 and var weight)
            {
                filled += 100L * weight / total;
                last = index;
            }
        }

        return last is { } chosen ? set.UsableFrom((uint)chosen) : null;
    }
}
