using Tandem.Data;
using Tandem.Proxy.Rpc;

namespace Tandem.Proxy;

/// <summary>A cached table, which is built aside and swapped in whole. A load that fails changes nothing.</summary>
/// <param name="source">The module, for the log.</param>
/// <param name="load">
/// Builds the table from a database or a file, off the workers, and is given the one before, if any. It reports by
/// <see cref="DatabaseException"/>, <see cref="ConfigException"/> or <see cref="IOException"/>.
/// </param>
internal sealed class Snapshot<T>(Server server, string source, Func<T?, T> load)
    where T : class
{
    /// <summary>The reloads that may wait for the one that runs.</summary>
    public const int MaxWaiting = 64;

    private const long LargeLoad = 16 * 1024 * 1024;

    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(5);

    private readonly Turnstile _turns = new(1);
    private volatile T? _current;

    /// <summary>Read it once for each use, since a reload may replace it at any time.</summary>
    public T Current => _current ?? throw new InvalidOperationException($"The table of {source} is not loaded.");

    /// <summary>For <see cref="Module.Start"/>.</summary>
    /// <exception cref="ConfigException">It cannot be loaded.</exception>
    public void Load()
    {
        if (TryLoad() is { } refusal)
        {
            throw new ConfigException($"{source}: {refusal.Message}", refusal.Help);
        }
    }

    /// <summary>Loads after any reload that came before. Logs and gives the reason for a failure.</summary>
    public async ValueTask<string?> TryReloadAsync(Worker worker)
    {
        string? fault = "too many reloads are waiting";
        if (_turns.Waiting < MaxWaiting && await _turns.EnterAsync(new Deadline(worker.Loop, Patience)))
        {
            try
            {
                fault = (await server.Network.RunBlocking(TryLoad))?.Message;
            }
            finally
            {
                _turns.Leave();
            }
        }

        if (fault is not null)
        {
            server.Log.Write(LogLevel.Error, source, $"the reload failed, and the old table stays: {fault}");
        }

        return fault;
    }

    /// <summary>For a command.</summary>
    /// <exception cref="RpcException">It cannot be loaded.</exception>
    public async ValueTask ReloadAsync(Worker worker)
    {
        if (await TryReloadAsync(worker) is { } fault)
        {
            throw new RpcException(500, $"Reload failed: {fault}");
        }
    }

    private Refusal? TryLoad()
    {
        try
        {
            long before = GC.GetTotalAllocatedBytes();
            _current = load(_current);
            if (GC.GetTotalAllocatedBytes() - before > LargeLoad)
            {
                // Left to itself, the collector lets several replaced tables pile up. It works in the background.
                GC.Collect(GC.MaxGeneration, GCCollectionMode.Forced, blocking: false);
            }

            return null;
        }
        catch (Exception error) when (error is DatabaseException or ConfigException || TableSource.IsReadError(error))
        {
            return new Refusal(error.Message, (error as ConfigException)?.Help);
        }
    }
}
