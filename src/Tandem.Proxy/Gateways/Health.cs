namespace Tandem.Proxy.Gateways;

/// <summary>
/// Whether a gateway is up. It takes so many failures in a row to go down, and so many successes in a row to come
/// back. Any thread may use it, and of several that report at once only one is told of the change.
/// </summary>
internal sealed class Health(bool isUp = true)
{
    private readonly Lock _lock = new();
    private volatile bool _isUp = isUp;
    private volatile int _streak;

    public bool IsUp => _isUp;

    /// <summary>The outcomes in a row that speak against the present state.</summary>
    public int Streak => _streak;

    /// <summary>Counts a failure. True if it is the one that takes the gateway down.</summary>
    public bool Fail(int threshold) => Count(isUp: false, threshold);

    /// <summary>Counts a success. True if it is the one that brings the gateway back.</summary>
    public bool Succeed(int threshold) => Count(isUp: true, threshold);

    /// <summary>Sets the state at once, and starts the count anew. True if that is a change.</summary>
    public bool Set(bool isUp) => Count(isUp, threshold: 1);

    private bool Count(bool isUp, int threshold)
    {
        lock (_lock)
        {
            bool changes = isUp != _isUp && _streak + 1 >= threshold;
            _streak = changes || isUp == _isUp ? 0 : _streak + 1;
            _isUp = changes ? isUp : _isUp;
            return changes;
        }
    }
}
