using System.Collections.Frozen;

namespace Tandem.Modules.Dispatcher;

/// <summary>A destination, and its place among those of all sets.</summary>
internal readonly record struct RankedDestination(Destination Destination, int Rank);

/// <summary>All sets at one moment. It never changes: adding and removing give another.</summary>
internal sealed class DestinationTable
{
    private readonly FrozenDictionary<int, DestinationSet> _byId;
    private readonly FrozenDictionary<IpAddress, RankedDestination[]> _byAddress;
    private readonly RankedDestination[] _named;
    private readonly bool _usesDefault;

    /// <param name="destinations">As they were read.</param>
    public DestinationTable(IEnumerable<Destination> destinations, bool usesDefault)
        : this(
            destinations.GroupBy(each => each.SetId).Select(set => new DestinationSet(set.Key, set, usesDefault)),
            usesDefault)
    {
    }

    private DestinationTable(IEnumerable<DestinationSet> sets, bool usesDefault)
    {
        _usesDefault = usesDefault;
        Sets = SetOrder.Of(sets);
        _byId = Sets.ToFrozenDictionary(set => set.Id);
        RankedDestination[] matched =
            [.. All.Where(each => each.IsMatched).Select((each, rank) => new RankedDestination(each, rank))];
        _named = Array.FindAll(matched, each => each.Destination.IsNamed);
        _byAddress = matched.Where(each => !each.Destination.IsNamed)
            .GroupBy(each => each.Destination.Address!.Value)
            .ToFrozenDictionary(group => group.Key, group => group.ToArray());
    }

    public static DestinationTable Empty { get; } = new(Array.Empty<Destination>(), usesDefault: false);

    /// <summary>In the order in which they are listed and searched.</summary>
    public IReadOnlyList<DestinationSet> Sets { get; }

    public IEnumerable<Destination> All => Sets.SelectMany(set => set.All);

    /// <summary>Those whose host is a name to look up.</summary>
    public ReadOnlySpan<RankedDestination> Named => _named;

    public DestinationSet? Find(int setId) => _byId.GetValueOrDefault(setId);

    /// <summary>What a destination of another table is in this one, by its set, URI and attributes.</summary>
    public Destination? Find(Destination other)
    {
        IEnumerable<Destination> alike = Find(other.SetId)?.WithUri(other.Uri) ?? [];
        return alike.FirstOrDefault(each => each == other)
            ?? alike.FirstOrDefault(each => each.Attributes.Body == other.Attributes.Body)
            ?? alike.FirstOrDefault();
    }

    /// <summary>At a swap of the program, so that no set starts again with its first destination.</summary>
    public void TakeTurnsFrom(DestinationTable? old)
    {
        foreach (DestinationSet set in Sets)
        {
            if (old?.Find(set.Id) is { } earlier)
            {
                set.TakeTurnFrom(earlier);
            }
        }
    }

    /// <summary>Those whose host is written as that address.</summary>
    public ReadOnlySpan<RankedDestination> At(IpAddress address) => _byAddress.GetValueOrDefault(address);

    /// <exception cref="ConfigException">The table is full.</exception>
    public DestinationTable With(Destination added) => Sets.Sum(set => set.Count) < ListBuilder.MaxDestinations
        ? Replace(added.SetId, [.. Find(added.SetId)?.All ?? [], added])
        : throw new ConfigException($"a list cannot have more than {ListBuilder.MaxDestinations} destinations");

    public DestinationTable Without(int setId, Text uri) => Find(setId) is { } set && set.WithUri(uri).Any()
        ? Replace(setId, [.. set.All.Where(each => each.Uri != uri)])
        : this;

    // As in Kamailio, this turns the order of equal priorities round (own/dispatcher/add-and-remove-order.flow).
    private DestinationTable Replace(int setId, Destination[] destinations)
    {
        IEnumerable<DestinationSet> others = Sets.Where(set => set.Id != setId);
        return new DestinationTable(
            destinations is [] ? others : others.Append(new DestinationSet(setId, destinations, _usesDefault)),
            _usesDefault);
    }
}
