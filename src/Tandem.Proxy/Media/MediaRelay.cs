namespace Tandem.Proxy.Media;

/// <summary>One daemon of one set. It outlasts programs and reloads, and any worker may use it.</summary>
internal sealed class MediaRelay(int set, string url, RelayAddress address)
{
    private const long Up = -1;

    private readonly Lock _lock = new();
    private long _retryAt = Up;
    private Task<bool>? _test;

    public int Set => set;

    /// <summary>As it was written, which is how management commands name it.</summary>
    public string Url => url;

    public RelayAddress Address => address;

    /// <summary>By a management command or by its table. It then gets no new call.</summary>
    public bool IsSwitchedOff { get; set; }

    /// <summary>It left a command unanswered, and has answered none since.</summary>
    public bool IsDown => Volatile.Read(ref _retryAt) != Up;

    public bool IsActive => !IsSwitchedOff && !IsDown;

    /// <summary>What the last test showed it to understand, in its protocol's terms; 0 before any.</summary>
    public int Features { get; set; }

    /// <summary>Whether it is down, and its rest is over. Times are those of <see cref="EventLoop.Now"/>.</summary>
    public bool IsDue(long now) => IsDown && Volatile.Read(ref _retryAt) <= now;

    /// <summary>What is left of its rest; -1 if it is switched off.</summary>
    public long SecondsToRetry(long now) =>
        IsSwitchedOff ? -1 : (Math.Max(0, Volatile.Read(ref _retryAt) - now) + 999) / 1000;

    /// <summary>False if it was down already.</summary>
    public bool MarkDown(long retryAt) => Interlocked.Exchange(ref _retryAt, retryAt) == Up;

    /// <summary>False if it was up already.</summary>
    public bool MarkUp() => IsDown && Interlocked.Exchange(ref _retryAt, Up) != Up;

    /// <summary>Starts a test, or joins the one that is under way.</summary>
    public Task<bool> TestAsync(Func<Task<bool>> start)
    {
        lock (_lock)
        {
            return _test is { IsCompleted: false } ? _test : _test = start();
        }
    }
}
