namespace Tandem.Modules.Dispatcher;

/// <summary>8, and any number that is no algorithm: the highest priority that is usable.</summary>
internal sealed class Serial : Algorithm
{
    public override int Choose(Run run, DestinationSet set) => set.UsableFrom(0);
}
