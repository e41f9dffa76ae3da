namespace Tandem.Modules.Dispatcher;

/// <summary>The destinations of one set by falling priority. Only the turns that algorithms keep ever change.</summary>
internal sealed class DestinationSet
{
    /// <summary>In place of an index.</summary>
    public const int None = -1;

    // Coprime to 100 and near its golden section, so that the slots of one destination are far apart in time.
    private const int SlotStride = 61;

    private readonly Destination[] _destinations;
    private readonly ILookup<Text, Destination> _byUri;
    private int _turn;
    private long _slots;

    /// <param name="destinations">As they were read: among equals, the later comes first.</param>
    public DestinationSet(int id, IEnumerable<Destination> destinations, bool usesDefault)
    {
        Id = id;
        _destinations = [.. destinations.Reverse().OrderByDescending(destination => destination.Priority)];
        _byUri = _destinations.ToLookup(destination => destination.Uri);
        Rotation = usesDefault && Count > 1 ? Count - 1 : Count;
    }

    public int Id { get; }

    public IReadOnlyList<Destination> All => _destinations;

    /// <summary>At least 1.</summary>
    public int Count => _destinations.Length;

    /// <summary>How many the algorithms choose among: all but the default destination, which is last.</summary>
    public int Rotation { get; }

    /// <summary>The index of the default destination, if there is one and it is usable.</summary>
    public int LastResort => Rotation < Count && _destinations[^1].IsUsable ? Count - 1 : None;

    /// <summary>Where round robin goes on.</summary>
    public int Turn => Volatile.Read(ref _turn);

    public Destination this[int index] => _destinations[index];

    /// <summary>Those with exactly that URI, in order.</summary>
    public IEnumerable<Destination> WithUri(Text uri) => _byUri[uri];

    /// <summary>The first usable one from a position in the rotation, going round; else the last resort.</summary>
    public int UsableFrom(uint position)
    {
        int start = (int)(position % (uint)Rotation);
        for (int step = 0; step < Rotation; step++)
        {
            if (_destinations[(start + step) % Rotation].IsUsable)
            {
                return (start + step) % Rotation;
            }
        }

        return LastResort;
    }

    /// <summary>Gives the turn to the one after that chosen. False if another worker has taken this turn.</summary>
    public bool TryPassTurn(int turn, int chosen) =>
        Interlocked.CompareExchange(ref _turn, (chosen + 1) % Count, turn) == turn;

    public void TakeTurnFrom(DestinationSet old) => (_turn, _slots) = (old.Turn % Count, Interlocked.Read(ref old._slots));

    /// <summary>Gives each number from 0 to 99 once in any 100 calls.</summary>
    public int NextSlot() => (int)((Interlocked.Increment(ref _slots) - 1) % 100 * SlotStride % 100);
}
