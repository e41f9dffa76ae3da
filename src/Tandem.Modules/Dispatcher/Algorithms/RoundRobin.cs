namespace Tandem.Modules.Dispatcher;

/// <summary>4: each in turn, whichever worker asks.</summary>
internal sealed class RoundRobin : Algorithm
{
    public static int Next(DestinationSet set)
    {
        while (true)
        {
            int turn = set.Turn;
            int chosen = set.UsableFrom((uint)turn);
            if (chosen == DestinationSet.None || set.TryPassTurn(turn, chosen))
            {
                return chosen;
            }
        }
    }

    public override int Choose(Run run, DestinationSet set) => Next(set);

    protected override bool MayChoose(DestinationSet set, int index) => true;
}
