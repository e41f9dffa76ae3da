namespace Tandem.Modules.Dispatcher;

/// <summary>One selection, from one set or several: it places the first choice, and lists all for failover.</summary>
internal sealed class Selection : RunState
{
    private readonly List<int> _rest = [];
    private Placement _placement;
    private int _limit;

    /// <summary>Empty unless there is failover.</summary>
    public List<Choice> Choices { get; } = [];

    public bool HasChosen { get; private set; }

    /// <param name="limit">The most choices to list; any number below 1 is no limit.</param>
    public static Selection Begin(Run run, Placement placement, int limit)
    {
        Selection selection = run.State<Selection>();
        selection.Reset();
        selection._placement = placement;
        selection._limit = limit is > 0 and < FailoverList.MaxEntries ? limit : FailoverList.MaxEntries;
        return selection;
    }

    /// <param name="isCounted">Whether the call's load is to follow the list.</param>
    public void ChooseFrom(Run run, DestinationSet set, Algorithm algorithm, bool failsOver, bool isCounted)
    {
        int first = algorithm.Choose(run, set);
        if (first != DestinationSet.None && run.Server.Options.Hindsight is { } hindsight)
        {
            first = algorithm.Follow(run, set, first, hindsight);
        }

        run.Note($"{Describe(set, first)}");
        if (first == DestinationSet.None || !Place(run, set[first]) || !failsOver)
        {
            return;
        }

        // As in Kamailio, each set adds its first choice even beyond the limit.
        Choices.Add(new Choice(set[first], first, isCounted));
        int room = _limit - Choices.Count;
        if (room <= 0 || first >= set.Rotation)
        {
            return;
        }

        int last = set.LastResort;
        bool hasLast = last != DestinationSet.None && algorithm.Accepts(set[last]);
        _rest.Clear();
        algorithm.ListRest(set, first, hasLast ? room - 1 : room, _rest);
        _rest.AddRange(hasLast ? new ReadOnlySpan<int>(in last) : []);
        foreach (int index in _rest)
        {
            Choices.Add(new Choice(set[index], index, isCounted));
        }
    }

    /// <summary>Makes a branch of each usable destination, as far as <c>max_branches</c> allows.</summary>
    public void ForkTo(Run run, DestinationSet set)
    {
        int first = set.UsableFrom(0);
        bool isBranch = HasChosen || _placement == Placement.Nowhere;
        if (first == DestinationSet.None || (!isBranch && !Place(run, set[first])))
        {
            return;
        }

        for (int index = isBranch ? first : first + 1; index < set.Count; index++)
        {
            if (set[index].IsUsable && !_placement.Fork(run, set[index]))
            {
                return;
            }

            HasChosen = true;
        }
    }

    public override void Reset()
    {
        Choices.Clear();
        HasChosen = false;
    }

    private static string Describe(DestinationSet set, int chosen)
    {
        Text[] skipped = [.. set.All.Where(destination => !destination.IsUsable).Select(destination => destination.Uri)];
        string choice = chosen == DestinationSet.None
            ? $"set {set.Id} has no destination to use"
            : $"set {set.Id} gives {set[chosen].Uri} ({Path.GetFileName(set[chosen].Place)})";
        return skipped is [] ? choice : $"{choice}; inactive: {string.Join(", ", skipped)}";
    }

    private bool Place(Run run, Destination destination) =>
        HasChosen = HasChosen || _placement.Apply(run, destination.Uri, destination.Socket);
}
