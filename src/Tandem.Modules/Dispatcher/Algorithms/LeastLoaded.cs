namespace Tandem.Modules.Dispatcher;

/// <summary>10: the one with the fewest calls, up to its <c>maxload</c>. Only an INVITE is a call.</summary>
internal sealed class LeastLoaded(CallTracking calls) : Algorithm
{
    public override int Choose(Run run, DestinationSet set) =>
        calls.Counts(run) ? calls.Assign(run, set) : set.UsableFrom(0);

    public override bool Accepts(Destination destination) => destination.IsUsable && calls.Loads.HasRoom(destination);

    public override int Follow(Run run, DestinationSet set, int own, Hindsight hindsight)
    {
        if (!calls.Counts(run))
        {
            return own;
        }

        int followed = base.Follow(run, set, own, hindsight);
        calls.Move(run, set.Id, set[followed].Attributes.LoadId);
        return followed;
    }

    protected override bool MayChoose(DestinationSet set, int index) => !set[index].Attributes.LoadId.IsEmpty;
}
