namespace Tandem.Modules.Dispatcher;

/// <summary>
/// 64: each in turn, but one that is overloaded passes on the share of its turns that it has asked to.
/// </summary>
internal sealed class OverloadControlled : Algorithm
{
    public override int Choose(Run run, DestinationSet set)
    {
        int first = RoundRobin.Next(set);
        if (first == DestinationSet.None || !set[first].Overload.Sheds(run.Time))
        {
            return first;
        }

        for (int step = 1; step < set.Rotation; step++)
        {
            int index = (first + step) % set.Rotation;
            if (set[index].IsUsable && !set[index].Overload.Sheds(run.Time))
            {
                // If this fails, another worker has moved the turn on.
                set.TryPassTurn((first + 1) % set.Count, index);
                return index;
            }
        }

        return first < set.Rotation ? set.LastResort : DestinationSet.None;
    }

    protected override bool MayChoose(DestinationSet set, int index) => true;
}
