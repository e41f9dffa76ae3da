namespace Tandem.Modules.Dispatcher;

/// <summary>
/// 9: of any 100 requests each gets its <c>weight</c>, and the last also what is left over. One that is not usable
/// passes its share to the next.
/// </summary>
internal sealed class Weighted : Algorithm
{
    public override int Choose(Run run, DestinationSet set)
    {
        int slot = set.NextSlot();
        int sum = 0;
        for (int index = 0; index < set.Count; index++)
        {
            sum += set[index].Attributes.Weight;
            if (slot < sum)
            {
                return set.UsableFrom((uint)index);
            }
        }

        return set.UsableFrom(sum == 0 ? 0 : (uint)set.Count - 1);
    }

    protected override bool MayChoose(DestinationSet set, int index) =>
        set[index].Attributes.Weight > 0 || index == set.Count - 1;
}
