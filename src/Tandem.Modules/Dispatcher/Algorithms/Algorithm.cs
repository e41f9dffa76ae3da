namespace Tandem.Modules.Dispatcher;

/// <summary>A way to choose within a set. One instance serves all sets and workers.</summary>
internal abstract class Algorithm
{
    /// <summary>The index of a usable destination, or <see cref="DestinationSet.None"/>.</summary>
    public abstract int Choose(Run run, DestinationSet set);

    /// <summary>Adds the indexes to try after the first: the rest of the rotation, going round.</summary>
    /// <param name="most">No more than this many are needed.</param>
    public virtual void ListRest(DestinationSet set, int first, int most, List<int> rest)
    {
        for (int step = 1; step < set.Rotation && rest.Count < most; step++)
        {
            int index = (first + step) % set.Rotation;
            if (Accepts(set[index]))
            {
                rest.Add(index);
            }
        }
    }

    /// <summary>Whether a destination may be on the failover list.</summary>
    public virtual bool Accepts(Destination destination) => destination.IsUsable;

    /// <summary>For a replay: the other server's choice, if this algorithm might as well have made it.</summary>
    public virtual int Follow(Run run, DestinationSet set, int own, Hindsight hindsight)
    {
        int[] free = [.. Enumerable.Range(0, set.Rotation).Where(index => Accepts(set[index]) && MayChoose(set, index))];
        if (free.Length < 2)
        {
            return own;
        }

        int followed = free.Prepend(own).MinBy(index => hindsight.TurnOf(run, NameOf(set[index])) ?? int.MaxValue);
        hindsight.NoteChoice(run, NameOf(set[own]), NameOf(set[followed]));
        return followed;
    }

    /// <summary>Whether chance, or the calls that came before, could make it choose that one.</summary>
    protected virtual bool MayChoose(DestinationSet set, int index) => false;

    private static GatewayName NameOf(Destination destination) => new(destination.Host.ToString(), destination.Port);
}
