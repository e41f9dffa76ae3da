namespace Tandem.Modules.Dispatcher;

/// <summary>The algorithms by their numbers.</summary>
internal sealed class AlgorithmCatalog(SelectionSettings settings, ProbeSettings probes, CallTracking calls)
{
    /// <summary>Forks to all at once, and so chooses nothing.</summary>
    public const int Parallel = 12;

    private const int ByPriority = 8;

    private readonly Dictionary<int, Algorithm> _algorithms = new()
    {
        [0] = new CallIdHash(),
        [1] = new UriHash(UriHash.From, settings),
        [2] = new UriHash(UriHash.To, settings),
        [3] = new UriHash(UriHash.Request, settings),
        [4] = new RoundRobin(),
        [5] = new CredentialsHash(),
        [6] = new AtRandom(),
        [7] = new VariableHash(settings),
        [ByPriority] = new Serial(),
        [9] = new Weighted(),
        [10] = new LeastLoaded(calls),
        [11] = new RelativeWeighted(),
        [13] = new LowestLatency(probes),
        [14] = new RoundRobinOrSerial(),
        [64] = new OverloadControlled(),
    };

    public Algorithm this[int number] => _algorithms.GetValueOrDefault(number) ?? _algorithms[ByPriority];
}
