namespace Tandem.Modules.Dispatcher;

/// <summary>14: each in turn if all have one priority above 0, and otherwise by priority.</summary>
internal sealed class RoundRobinOrSerial : Algorithm
{
    public override int Choose(Run run, DestinationSet set) =>
        TakesTurns(set) ? RoundRobin.Next(set) : set.UsableFrom(0);

    protected override bool MayChoose(DestinationSet set, int index) => TakesTurns(set);

    private static bool TakesTurns(DestinationSet set) =>
        set[0].Priority > 0 && set[0].Priority == set[set.Count - 1].Priority;
}
