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
}
