namespace Tandem.Proxy.Media;

/// <summary>A relay with its place in the list and its share of its set's calls.</summary>
internal readonly record struct ListedRelay(MediaRelay Relay, int Index, int Weight);

/// <summary>The relays that a config or a table lists, by set. It does not change.</summary>
internal sealed class RelayTable(ListedRelay[] all)
{
    public const int MaxRelays = 4096;

    private readonly Dictionary<int, ListedRelay[]> _sets =
        all.GroupBy(listed => listed.Relay.Set).ToDictionary(set => set.Key, set => set.ToArray());

    public IReadOnlyList<ListedRelay> All => all;

    /// <summary>Empty if there is no such set.</summary>
    public ListedRelay[] this[int set] => _sets.GetValueOrDefault(set, []);

    public bool Contains(MediaRelay relay) => Array.Exists(this[relay.Set], listed => listed.Relay == relay);

    /// <summary>Whether a relay of the set is active, or is due to be tried again.</summary>
    public bool CanServe(int set, long now) =>
        Array.Exists(this[set], listed => listed.Relay is { IsSwitchedOff: false } on && (!on.IsDown || on.IsDue(now)));

    /// <summary>
    /// Lays the weights of a set's active relays end to end, and gives the one that the hash falls on. That is the one
    /// that Kamailio picks, so calls survive a change of proxy.
    /// </summary>
    public MediaRelay? Pick(int set, uint hash, List<MediaRelay> tried)
    {
        ListedRelay[] usable = Array.FindAll(this[set], one => one.Relay.IsActive && !tried.Contains(one.Relay));
        long total = usable.Sum(listed => (long)listed.Weight);
        long point = total == 0 ? 0 : hash % total;
        foreach (ListedRelay listed in usable)
        {
            if ((point -= listed.Weight) < 0)
            {
                return listed.Relay;
            }
        }

        return null;
    }
}
