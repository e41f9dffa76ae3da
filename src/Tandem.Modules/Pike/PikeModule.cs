using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Pike;

[Module("pike", About = "Tells a script which addresses send too many requests.")]
internal sealed class PikeModule(Server server) : Module
{
    private const int StripesOfSlice = 16;

    private SourceTable _sources = null!;
    private volatile bool _isStopped;

    /// <summary>The seconds of a sampling period.</summary>
    [Parameter("sampling_time_unit", Min = 1, Max = 1_000_000)]
    public int PeriodSeconds { get; set; } = 2;

    /// <summary>The requests that an address may send in a period. One more blocks it.</summary>
    [Parameter("reqs_density_per_unit", Min = 0, Max = int.MaxValue)]
    public int Limit { get; set; } = 30;

    /// <summary>The seconds for which a silent address is remembered; at least a period and a second.</summary>
    [Parameter("remove_latency", Min = 0, Max = int.MaxValue)]
    public int MemorySeconds { get; set; } = 120;

    /// <summary>The level at which the start and the end of a block are logged.</summary>
    [Parameter("pike_log_level")]
    public int Level { get; set; } = (int)LogLevel.Warning;

    /// <summary>
    /// Counts the message against its source address. Gives 1 if that is within the limit, -2 if this message blocks
    /// it, and -1 until a whole period has been within the limit.
    /// </summary>
    [Function("pike_check_req", Routes.Request | Routes.Reply)]
    public int Check(Run run) => Count(run, run.Source.Address);

    /// <summary>As <c>pike_check_req()</c>, for any IPv4 or IPv6 address. Other text gives -1.</summary>
    [Function("pike_check_ip", Routes.Request | Routes.Reply)]
    public int CheckAddress(Run run, Text address) => IpAddress.TryParse(address.Span, out IpAddress parsed)
        ? Count(run, parsed)
        : run.Fail($"`{address}` is not an IP address");

    /// <summary>
    /// Lists the addresses that are blocked (<c>HOT</c>), those at over a quarter of the limit (<c>WARM</c>), or
    /// <c>ALL</c>, the busiest first.
    /// </summary>
    [Rpc("pike.top", "pike.list")]
    public async ValueTask<RpcValue> ListAsync(RpcCall call, string filter = "HOT")
    {
        string wanted = filter.ToUpperInvariant();
        if (wanted is not ("HOT" or "WARM" or "ALL"))
        {
            throw new RpcException(500, $"the filter is HOT, WARM or ALL, not `{filter}`");
        }

        Sampling sampling = Sample(call.Worker);
        List<Source> sources = [];
        await ReviewAsync(call.Worker, sources);
        RpcArray rows = await server.Network.RunBlocking(() => new RpcArray(sources
            .Where(source => wanted == "ALL" || StatusOf(source) == wanted)
            .OrderByDescending(source => ((long)source.Hits + source.EarlierHits, source.Hits))
            .Select(source => Describe(source, sampling))));
        return new RpcStruct { { "max_hits", Limit }, { "list", rows }, { "number_of_rows", rows.Items.Count } };
    }

    public override void Start()
    {
        // Periods are numbered, so counts under another length would mean nothing.
        PikeModule? previous = server.Changeover.Running<PikeModule>();
        _sources = previous?.PeriodSeconds == PeriodSeconds ? previous._sources : new SourceTable(server.Secret);
        if (previous is not null && previous._sources != _sources)
        {
            server.Changeover.Note("pike forgets its counts and blocks, since sampling_time_unit has changed");
        }

        Worker worker = server.Workers[^1];
        server.Changeover.OnceAccepted(() => worker.Loop.Post(() => _ = WatchAsync(worker)));
    }

    public override void Stop() => _isStopped = true;

    private int Count(Run run, IpAddress address)
    {
        Verdict verdict = _sources.Count(address, Sample(run.Worker), out bool released);
        if (released)
        {
            ReportRelease(run.Worker, address);
        }

        if (verdict == Verdict.NewlyBlocked)
        {
            run.Complain((LogLevel)Level, $"PIKE - BLOCKing ip {address}");
        }

        if (verdict < 0)
        {
            run.Note($"{address} is blocked, since it sent too many requests");
        }

        return (int)verdict;
    }

    // A block ends without a request too, and the log is to say so.
    private async Task WatchAsync(Worker worker)
    {
        while (!_isStopped)
        {
            await worker.Loop.Delay(TimeSpan.FromMilliseconds(Beat.UntilNext(worker.Loop, 1000L * PeriodSeconds)));
            await ReviewAsync(worker, null);
        }
    }

    private async Task ReviewAsync(Worker worker, List<Source>? sources)
    {
        for (int stripe = 0; stripe < SourceTable.StripeCount && !_isStopped; stripe++)
        {
            _sources.Review(stripe, Sample(worker), sources, address => ReportRelease(worker, address));
            if (stripe % StripesOfSlice == StripesOfSlice - 1)
            {
                await Task.Yield();
            }
        }
    }

    private void ReportRelease(Worker worker, IpAddress address) =>
        worker.Complaints.Write((LogLevel)Level, $"PIKE - UNBLOCKing ip {address}");

    private Sampling Sample(Worker worker) =>
        new((uint)(worker.Loop.Now / 1000) + 1, PeriodSeconds, Limit, Math.Max(MemorySeconds, PeriodSeconds + 1));

    private string StatusOf(in Source source) => source switch
    {
        { IsBlocked: true } => "HOT",
        _ when Math.Max(source.Hits, source.EarlierHits) > Limit / 4 => "WARM",
        _ => "",
    };

    private RpcStruct Describe(in Source source, in Sampling sampling) => new()
    {
        { "ip_addr", source.Address.ToString() },
        { "leaf_hits_prev", source.EarlierHits },
        { "leaf_hits_curr", source.Hits },
        { "expires", Math.Max(0, (long)source.SeenAt + sampling.MemorySeconds - sampling.Now) },
        { "status", StatusOf(source) },
    };
}
