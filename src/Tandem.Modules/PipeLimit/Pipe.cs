namespace Tandem.Modules.PipeLimit;

internal enum Algorithm
{
    /// <summary>Lets all through.</summary>
    Nop,

    /// <summary>Lets the first so many of an interval through.</summary>
    TailDrop,

    /// <summary>Lets every nth through, where n is how many times over the limit the last interval was.</summary>
    Red,

    /// <summary>Lets none through while more bytes than the limit wait in the sockets.</summary>
    Network,

    /// <summary>Drops the share that steers the processors' load, in percent, to the limit.</summary>
    Feedback,
}

/// <summary>A pipe at one moment.</summary>
/// <param name="Load">What the algorithm made of the last interval.</param>
/// <param name="Unused">The intervals in a row that had no request.</param>
internal readonly record struct PipeState(
    Algorithm Algorithm, int Limit, long Count, long LastCount, long Load, long Unused);

/// <summary>
/// Counts requests by interval. It catches up with the intervals when it is used, so none need visit it.
/// </summary>
internal sealed class Pipe(PipeTable table, Algorithm algorithm, int limit)
{
    // It has no factor in common with 100, so each hundred requests take each percent once, well spread.
    private const int Stride = 37;

    private readonly Lock _lock = new();
    private PipeState _state = new(algorithm, limit, 0, 0, 0, 0);
    private long _interval = table.Interval;
    private Controller _controller;
    private int _percent;

    /// <summary>Whether the table made it, and not the script.</summary>
    public bool IsStored { get; set; }

    public static string NameOf(Algorithm algorithm) => algorithm.ToString().ToUpperInvariant();

    public static Algorithm? ParseAlgorithm(string name) => Enum.GetValues<Algorithm>()
        .Cast<Algorithm?>()
        .FirstOrDefault(each => string.Equals($"{each}", name.Trim(), StringComparison.OrdinalIgnoreCase));

    public PipeState Read()
    {
        lock (_lock)
        {
            CatchUp();
            return _state;
        }
    }

    /// <summary>Counts a request, and tells whether it may pass.</summary>
    /// <param name="newLimit">Takes the place of the limit, if it is over 0.</param>
    public bool Admit(int newLimit, out PipeState state)
    {
        lock (_lock)
        {
            CatchUp();
            state = _state = _state with { Count = _state.Count + 1, Limit = newLimit > 0 ? newLimit : _state.Limit };
            _percent = (_percent + Stride) % 100;
            return state.Algorithm switch
            {
                Algorithm.TailDrop => state.Count <= state.Limit,
                Algorithm.Red => state.Load <= 0 || state.Count % state.Load == 0,
                Algorithm.Network => table.QueuedBytes <= state.Limit,
                Algorithm.Feedback => _percent >= _controller.DropPercent,
                _ => true,
            };
        }
    }

    public void Set(Algorithm newAlgorithm, int newLimit)
    {
        lock (_lock)
        {
            CatchUp();
            _state = _state with { Algorithm = newAlgorithm, Limit = newLimit };
        }
    }

    public void Reset()
    {
        lock (_lock)
        {
            _state = new PipeState(_state.Algorithm, _state.Limit, 0, 0, 0, 0);
            (_interval, _controller) = (table.Interval, default);
        }
    }

    /// <param name="load">The processors' load, from 0 to 1.</param>
    public void Steer(double load, Gains gains)
    {
        lock (_lock)
        {
            _controller =
                _state.Algorithm == Algorithm.Feedback ? _controller.After(_state.Limit, load, gains) : default;
        }
    }

    private void CatchUp()
    {
        long passed = table.Interval - _interval;
        if (passed == 0)
        {
            return;
        }

        long last = passed == 1 ? _state.Count : 0;
        long load = _state switch
        {
            { Algorithm: Algorithm.Network } => table.QueuedBytes > _state.Limit ? 1 : -1,
            { Limit: > 0 } => last / _state.Limit,
            _ => 0,
        };
        long unused = _state.Count > 0 ? passed - 1 : _state.Unused + passed;
        _state = _state with { Count = 0, LastCount = last, Load = load, Unused = unused };
        _interval += passed;
    }
}
