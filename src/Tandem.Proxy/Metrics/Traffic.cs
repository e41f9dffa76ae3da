using Tandem.Proxy.Transactions;

namespace Tandem.Proxy.Metrics;

/// <summary>What one worker counts for the metrics, in fields of its own. A reader sums those of all workers.</summary>
internal sealed class Traffic(Server server)
{
    private const long NotTimed = -1;

    private readonly long[] _callsByClass = new long[10];

    /// <summary>In microseconds.</summary>
    public static long[] HandlingBounds { get; } =
    [
        5, 10, 25, 50, 100, 250, 500, 1_000, 2_500, 5_000, 10_000, 25_000, 50_000, 100_000, 250_000, 1_000_000, 5_000_000,
    ];

    /// <inheritdoc cref="HandlingBounds"/>
    public static long[] SetupBounds { get; } =
    [
        1_000, 5_000, 10_000, 25_000, 50_000, 100_000, 250_000, 500_000,
        1_000_000, 2_000_000, 4_000_000, 8_000_000, 16_000_000, 32_000_000,
    ];

    public MessageCounts Received { get; } = new();

    public MessageCounts Sent { get; } = new();

    /// <summary>From parsing a message to the end of its run, with the time for which that was parked.</summary>
    public Histogram Handling { get; } = new(HandlingBounds);

    /// <summary>From a call's INVITE to its first reply other than 100: RFC 6076's session request delay.</summary>
    public Histogram CallSetup { get; } = new(SetupBounds);

    /// <param name="first">The first digit of their final reply.</param>
    public long CallsOf(int first) => _callsByClass[first];

    /// <summary>Reads the clock, if anyone wants to know how long messages take.</summary>
    public long StartTiming() => server.TimesMessages ? server.Network.Microseconds : NotTimed;

    /// <summary>Notes when the work on a message ends. Only work that has parked costs an allocation.</summary>
    public ValueTask Time(long startedAt, ValueTask work)
    {
        if (startedAt == NotTimed)
        {
            return work;
        }

        if (!work.IsCompleted)
        {
            return TimeLaterAsync(startedAt, work);
        }

        Handling.Observe(server.Network.Microseconds - startedAt);
        return work;
    }

    /// <summary>Call for each reply of a transaction, before its status changes.</summary>
    public void CountReply(Transaction transaction, int code)
    {
        if (!transaction.IsInitialInvite)
        {
            return;
        }

        if (code > 100 && transaction.Server.Status <= 100)
        {
            CallSetup.Observe((transaction.Now - transaction.CreatedAt) * 1000);
        }

        if (code >= 200 && transaction.Server.Status < 200)
        {
            _callsByClass[Math.Min(code / 100, 6)]++;
        }
    }

    private async ValueTask TimeLaterAsync(long startedAt, ValueTask work)
    {
        await work;
        Handling.Observe(server.Network.Microseconds - startedAt);
    }
}
