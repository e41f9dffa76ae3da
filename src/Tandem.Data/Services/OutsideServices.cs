using Tandem.Data.Http;
using Tandem.Data.Redis;
using Tandem.Data.Shell;

namespace Tandem.Data.Services;

/// <summary>
/// The way to HTTP servers, Redis and the shell, which a server in memory replaces. Its callers keep the time, on their
/// loop's clock, and cancel what is late.
/// </summary>
internal abstract class OutsideServices
{
    /// <summary>What stands for a time limit that a config has turned off.</summary>
    public static readonly TimeSpan LongestWait = TimeSpan.FromDays(1);

    /// <summary>One request and its response: no redirect is followed and no challenge answered.</summary>
    public abstract Task<HttpAnswer> SendAsync(HttpQuery query, HttpUrl url, CancellationToken cancel);

    /// <summary>A connection that has logged in and chosen its database. It keeps the address's time limits.</summary>
    /// <exception cref="RedisException">There is none to be had.</exception>
    public abstract Task<RedisLink> ConnectAsync(RedisAddress address);

    public abstract Task<ShellResult> RunAsync(ShellCommand command, CancellationToken cancel);

    /// <summary>Starts work, and cancels it at the deadline. Null if it has not ended by then.</summary>
    public static async Task<T?> WithinAsync<T>(Deadline deadline, Func<CancellationToken, Task<T>> start)
        where T : class
    {
        // It has no timer to dispose of, and cancelled work may still use its token.
        var source = new CancellationTokenSource();
        Task<T> work = start(source.Token);

        // A loop's timers count from its last wake-up, so after a long turn they would cut the time short.
        Network network = deadline.Loop.Network;
        long end = network.Microseconds + (long)deadline.Left.TotalMicroseconds;
        while (end - network.Microseconds is > 0 and long left)
        {
            if (await deadline.Loop.EndsWithinAsync(work, TimeSpan.FromMicroseconds(left)))
            {
                return await work;
            }
        }

        // Closing a socket or killing a process is no work for a loop.
        _ = source.CancelAsync();
        return null;
    }
}
