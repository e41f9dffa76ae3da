namespace Tandem.Modules.Dispatcher;

/// <summary>6: any, at random. One that is not usable passes its share to the next.</summary>
internal sealed class AtRandom : Algorithm
{
    public override int Choose(Run run, DestinationSet set) =>
        set.UsableFrom((uint)run.Worker.Random.Next(set.Rotation));

    protected override bool MayChoose(DestinationSet set, int index) => true;
}
