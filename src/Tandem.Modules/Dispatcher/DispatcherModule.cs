namespace Tandem.Modules.Dispatcher;

/// <summary>Holds the destinations, and replaces them whole at each change.</summary>
[Module("dispatcher", About = "Shares requests among sets of gateways, with failover and probing.")]
[Raises("dispatcher:dst-down", "dispatcher:dst-up")]
internal sealed class DispatcherModule(
    RoutingProgram program, Databases databases, ListSettings settings, ProbeSettings probes) : Module
{
    private readonly Server _server = program.Server;
    private readonly Lock _changing = new();
    private volatile DestinationTable _table = DestinationTable.Empty;
    private ListTable? _source;
    private Snapshot<Reading>? _readings;
    private Repeater? _refresher;

    // A change by hand waits for this, or the first list would replace it.
    private Task<bool> _started = Task.FromResult(true);
    private volatile bool _isChangedByHand;
    private int _publishedNumber;
    private long _changedAtTicks;

    /// <summary>Read it once for each use, since a reload may replace it at any time.</summary>
    public DestinationTable Table => _table;

    public HostLookups Hosts { get; } = new(program.Server, settings);

    public DispatcherState State => field ??= DispatcherState.Of(_server);

    /// <summary>Reads the file or table again. Calls go on with the old list until then, and if it fails.</summary>
    [Function("ds_reload")]
    public async ValueTask<int> Reload(Run run) => await TryReloadAsync(run.Worker) is { } fault ? run.Fail(fault) : 1;

    public override void Validate() =>
        _source = settings.DatabaseUrl is "" ? null : new ListTable(databases.Find(settings.DatabaseUrl), settings);

    public override void Start()
    {
        _readings = new Snapshot<Reading>(_server, "dispatcher", Read);
        _readings.Load();
        Reading first = _readings.Current;
        DispatcherModule? previous = _server.Changeover.Running<DispatcherModule>();
        foreach (Destination destination in first.Destinations)
        {
            destination.TakeOver(previous?.Table.Find(destination));
        }

        _table = new DestinationTable(first.Destinations, settings.UsesDefault);
        if (previous is { _isChangedByHand: true })
        {
            _server.Changeover.Note("the dispatcher's list is read again, without what dispatcher.add and remove changed");
        }

        // No worker runs yet that could wait for DNS. Once one does, the first messages wait for it.
        if (settings.LooksUpAtLoad && !Table.Named.IsEmpty)
        {
            _server.Changeover.OnceAccepted(() => _started = _server.Workers[0].InvokeAsync(async () =>
            {
                await SettleAsync(first, isStrict: false);
                return true;
            }));
        }

        program.Events.Starting.Add(async _ =>
        {
            await _started;
            Table.TakeTurnsFrom(_server.Changeover.Running<DispatcherModule>()?.Table);
            return true;
        });

        if (settings.LooksUpOnTimer)
        {
            var interval = TimeSpan.FromSeconds(settings.DnsSeconds);
            _refresher = new Repeater(_server, interval, () => Hosts.RefreshAsync(Table));
            _refresher.Start();
        }
    }

    public override void Stop() => _refresher?.Stop();

    /// <summary>Gives the reason for a failure, after which the old list stays.</summary>
    public async ValueTask<string?> TryReloadAsync(Worker worker)
    {
        if ((CheckRate() ?? await _readings!.TryReloadAsync(worker)) is { } fault)
        {
            return fault;
        }

        Reading reading = _readings!.Current;
        DestinationTable old = Table;
        await _server.Network.RunBlocking(() =>
        {
            reading.Destinations.ForEach(each => each.KeepFrom(old.Find(each), probes.RetainsLatency));
            return true;
        });
        try
        {
            await SettleAsync(reading, settings.IsStrict);
            _isChangedByHand = false;
            return null;
        }
        catch (ConfigException error)
        {
            _server.Log.Write(
                LogLevel.Error, "dispatcher", $"the reload failed, and the old table stays: {error.Message}");
            return error.Message;
        }
    }

    /// <summary>Adds a destination until the next reload. Gives the reason for a failure.</summary>
    public async ValueTask<string?> TryAddAsync(ListEntry entry)
    {
        if (CheckRate() is { } fault)
        {
            return fault;
        }

        try
        {
            ListBuilder list = NewList(isStrict: true);
            list.Add(entry);
            List<Destination> added = await ResolveAsync(list.Destinations, isStrict: true);
            await _started;
            await ChangeAsync(table => table.With(added[0]));
            _isChangedByHand = true;
            return null;
        }
        catch (ConfigException error)
        {
            return error.Message;
        }
    }

    /// <summary>Removes a destination until the next reload. Gives the reason for a failure.</summary>
    public async ValueTask<string?> TryRemoveAsync(int setId, Text uri)
    {
        if (CheckRate() is { } fault)
        {
            return fault;
        }

        await _started;
        await ChangeAsync(table => table.Without(setId, uri));
        _isChangedByHand = true;
        return null;
    }

    private ListBuilder NewList(bool isStrict) => new(program, settings, probes, isStrict);

    private Reading Read(Reading? previous)
    {
        ListBuilder list = NewList(settings.IsStrict);
        if (_source is null)
        {
            ListFile.Read(settings.File, list);
        }
        else
        {
            _source.Read(list);
        }

        if (list.Destinations is [])
        {
            list.Warn(_source is null ? settings.File : $"table {settings.Table}", "there is no destination in it");
        }

        return new Reading(list.Destinations, (previous?.Number ?? 0) + 1);
    }

    /// <summary>Looks up the hosts of a reading and puts it to use, unless a later one has overtaken it.</summary>
    private async Task SettleAsync(Reading reading, bool isStrict)
    {
        List<Destination> usable = await ResolveAsync(reading.Destinations, isStrict);
        await ChangeAsync(table =>
        {
            bool isLatest = reading.Number > _publishedNumber;
            _publishedNumber = Math.Max(_publishedNumber, reading.Number);
            return isLatest ? new DestinationTable(usable, settings.UsesDefault) : table;
        });
    }

    private async Task<List<Destination>> ResolveAsync(List<Destination> destinations, bool isStrict)
    {
        if (!settings.LooksUpAtLoad)
        {
            return destinations;
        }

        await Hosts.ResolveAsync(destinations);
        List<Destination> unknown = destinations.FindAll(each => each is { IsNamed: true, Resolved: null });
        ListBuilder list = NewList(isStrict);
        unknown.ForEach(each => list.Reject(each.Place, $"the host `{each.Host}` has no address"));
        return unknown is [] ? destinations : [.. destinations.Except(unknown)];
    }

    private Task<DestinationTable> ChangeAsync(Func<DestinationTable, DestinationTable> change) =>
        _server.Network.RunBlocking(() =>
        {
            lock (_changing)
            {
                return _table = change(_table);
            }
        });

    private string? CheckRate()
    {
        long now = _server.Network.UtcNow.UtcTicks;
        long last = Interlocked.Read(ref _changedAtTicks);
        bool isAllowed = settings.ReloadSeconds <= 0
            || (now - last >= settings.ReloadSeconds * TimeSpan.TicksPerSecond
                && Interlocked.CompareExchange(ref _changedAtTicks, now, last) == last);
        return isAllowed ? null : $"the list was changed less than reload_delta ({settings.ReloadSeconds}) seconds ago";
    }

    /// <summary>What one load has read, before any host is looked up.</summary>
    private sealed record Reading(List<Destination> Destinations, int Number);
}
