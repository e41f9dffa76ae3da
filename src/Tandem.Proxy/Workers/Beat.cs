namespace Tandem.Proxy;

/// <summary>
/// When repeated work is first due. Intervals count from the server's start and not from a program's, or frequent
/// reloads would put the work off for ever.
/// </summary>
internal static class Beat
{
    /// <summary>In milliseconds, like the interval.</summary>
    public static long UntilNext(EventLoop loop, long interval) => interval - (loop.Now % interval);
}
