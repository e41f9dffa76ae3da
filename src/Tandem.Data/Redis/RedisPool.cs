using Tandem.Data.Services;

namespace Tandem.Data.Redis;

/// <summary>The connections to one server. Any loop may use it.</summary>
internal sealed class RedisPool(OutsideServices services, RedisAddress address) : IDisposable
{
    public const int MaxLinks = 64;

    /// <summary>Those who hold a connection, and those who wait for one.</summary>
    public const int MaxUsers = 2048;

    private readonly Admission _admission = new(MaxLinks, MaxUsers, MaxUsers);
    private readonly Stack<RedisLink> _idle = [];
    private readonly Lock _lock = new();
    private bool _isDisposed;
    private int _wasLost;

    public RedisAddress Address => address;

    /// <summary>Is sent on the first connection that is made after one was lost.</summary>
    public RedisCommand? AfterReconnect { get; init; }

    /// <summary>Opens a first connection. It blocks, so it is for a module's start.</summary>
    /// <exception cref="RedisException">There is none to be had.</exception>
    public void Connect() => Keep(services.ConnectAsync(address).GetAwaiter().GetResult());

    /// <summary>A connection, which must be given to <see cref="Return"/> or <see cref="Drop"/>.</summary>
    /// <exception cref="RedisException">There is none to be had in time.</exception>
    public async ValueTask<RedisLink> TakeAsync(EventLoop loop)
    {
        switch (await _admission.EnterAsync("", new Deadline(loop, address.CommandLimit)))
        {
            case Admission.Outcome.Full:
                throw new RedisException($"{MaxUsers} commands already wait for {address}");
            case Admission.Outcome.Late:
                throw new RedisException(
                    $"no connection to {address} was free within {address.CommandLimit.TotalMilliseconds} ms");
        }

        try
        {
            return TakeIdle() ?? await OpenAsync(loop);
        }
        catch
        {
            _admission.Leave("");
            throw;
        }
    }

    /// <exception cref="RedisException">A reply did not come in time.</exception>
    public async Task<RedisReply[]> ExchangeAsync(
        EventLoop loop, RedisLink link, IReadOnlyList<RedisCommand> commands) =>
        await OutsideServices.WithinAsync(
            new Deadline(loop, address.CommandLimit), cancel => link.ExchangeAsync(commands, cancel))
        ?? throw new RedisException($"{address} did not reply within {address.CommandLimit.TotalMilliseconds} ms");

    public void Return(RedisLink link)
    {
        Keep(link);
        _admission.Leave("");
    }

    /// <param name="isLost">Whether it has failed, so that the idle ones are in doubt too.</param>
    public void Drop(RedisLink link, bool isLost)
    {
        link.Dispose();
        if (isLost)
        {
            Volatile.Write(ref _wasLost, 1);
            CloseIdle();
        }

        _admission.Leave("");
    }

    /// <summary>It still serves after this, but keeps no connection.</summary>
    public void Dispose()
    {
        lock (_lock)
        {
            _isDisposed = true;
            CloseIdle();
        }
    }

    private async Task<RedisLink> OpenAsync(EventLoop loop)
    {
        RedisLink link = await services.ConnectAsync(address);
        if (Interlocked.Exchange(ref _wasLost, 0) == 0 || AfterReconnect is null)
        {
            return link;
        }

        try
        {
            await ExchangeAsync(loop, link, [AfterReconnect]);
            return link;
        }
        catch (RedisException)
        {
            Volatile.Write(ref _wasLost, 1);
            link.Dispose();
            throw;
        }
    }

    // A connection is tested before use, since a command such as INCR cannot be sent a second time.
    private RedisLink? TakeIdle()
    {
        while (true)
        {
            RedisLink? link;
            lock (_lock)
            {
                _idle.TryPop(out link);
            }

            if (link is not { IsStale: true })
            {
                return link;
            }

            Volatile.Write(ref _wasLost, 1);
            link.Dispose();
        }
    }

    private void Keep(RedisLink link)
    {
        lock (_lock)
        {
            _idle.Push(link);
            if (_isDisposed)
            {
                CloseIdle();
            }
        }
    }

    private void CloseIdle()
    {
        lock (_lock)
        {
            while (_idle.TryPop(out RedisLink? link))
            {
                link.Dispose();
            }
        }
    }
}
