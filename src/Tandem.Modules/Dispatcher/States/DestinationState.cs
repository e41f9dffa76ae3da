using Tandem.Proxy.Gateways;

namespace Tandem.Modules.Dispatcher;

/// <summary>The flags of a destination before and after one change.</summary>
internal readonly record struct StateChange(DestinationFlags Before, DestinationFlags After)
{
    public bool WentDown => (Before & DestinationFlags.Down) == 0 && (After & DestinationFlags.Down) != 0;

    public bool CameUp => (Before & DestinationFlags.Down) != 0 && (After & DestinationFlags.Down) == 0;
}

/// <summary>Whether a destination is active, trying, inactive or disabled, and probed. Any thread may use it.</summary>
internal sealed class DestinationState(DestinationFlags initial)
{
    private readonly Lock _lock = new();
    private readonly Health _health = new(isUp: (initial & DestinationFlags.Down) == 0);
    private volatile DestinationFlags _flags = initial & DestinationFlags.States;

    public DestinationFlags Flags => _flags;

    public bool IsUsable => (_flags & DestinationFlags.Down) == 0;

    /// <summary>The outcomes in a row that count towards a threshold.</summary>
    public int Streak => _health.Streak;

    public StateChange Set(DestinationFlags flags)
    {
        lock (_lock)
        {
            _health.Set(isUp: (flags & DestinationFlags.Down) == 0);
            return Become(flags.HasFlag(DestinationFlags.Disabled) ? DestinationFlags.Disabled : flags);
        }
    }

    /// <summary>Counts a failure: it is trying until the threshold, and then inactive.</summary>
    public StateChange Fail(int threshold, bool isProbed)
    {
        lock (_lock)
        {
            _health.Fail(threshold);
            DestinationFlags state = _health.IsUp ? DestinationFlags.Trying : DestinationFlags.Inactive;
            return Become(isProbed ? state | DestinationFlags.Probing : state);
        }
    }

    /// <summary>Counts the outcome of a probe, unless its mode has ceased to probe it since that was sent.</summary>
    public StateChange? Report(bool isAlive, ProbeSettings settings)
    {
        lock (_lock)
        {
            if (!settings.Probes(_flags))
            {
                return null;
            }

            if (!isAlive)
            {
                return Fail(settings.FailureThreshold, isProbed: settings.Mode != ProbeSettings.Once);
            }

            _health.Succeed(settings.SuccessThreshold);
            if (!_health.IsUp)
            {
                return Become(DestinationFlags.Inactive | DestinationFlags.Probing);
            }

            return Become(settings.Mode is ProbeSettings.All or ProbeSettings.Flagged
                ? DestinationFlags.Probing
                : DestinationFlags.Active);
        }
    }

    private StateChange Become(DestinationFlags flags)
    {
        var change = new StateChange(_flags, flags);
        _flags = flags;
        return change;
    }
}
