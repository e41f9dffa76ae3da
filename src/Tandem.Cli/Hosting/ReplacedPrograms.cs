using Tandem.Proxy;

namespace Tandem.Cli.Hosting;

/// <summary>Has replaced programs collected. They are old objects, which the collector would let pile up.</summary>
internal sealed class ReplacedPrograms
{
    // By then its transactions have ended, unless one still rings.
    private static readonly TimeSpan Afterlife = TimeSpan.FromSeconds(6);

    private const int LeastGapMs = 1000;

    private long _collectedAt;

    public static void Follow(Server server)
    {
        var replaced = new ReplacedPrograms();
        server.Reloader.Ended += report => _ = replaced.CollectLaterAsync();
    }

    private async Task CollectLaterAsync()
    {
        await Task.Delay(Afterlife).ConfigureAwait(false);
        long now = Environment.TickCount64;
        long last = Volatile.Read(ref _collectedAt);
        if (now - last >= LeastGapMs && Interlocked.CompareExchange(ref _collectedAt, now, last) == last)
        {
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Forced, blocking: false);
        }
    }
}
