namespace Tandem.Modules.Dispatcher;

/// <summary>10: the one with the fewest calls, up to its <c>maxload</c>. Only an INVITE is a call.</summary>
internal sealed class LeastLoaded(CallTracking calls) : Algorithm
{
    public override int Choose(Run run, DestinationSet set) =>
        calls.Counts(run) ? calls.Assign(run, set) : set.UsableFrom(0);

    public override bool Accepts(Destination destination) => destination.IsUsable && calls.Loads.HasRoom(destination);
}
