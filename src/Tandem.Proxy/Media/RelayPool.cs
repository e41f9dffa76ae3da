using System.Collections.Concurrent;

namespace Tandem.Proxy.Media;

/// <summary>What became of a command at one relay.</summary>
internal enum RelayOutcome
{
    Done,

    /// <summary>It cannot work at any relay. The reason is logged.</summary>
    Failed,

    /// <summary>The relay is dead or full, so another may be tried.</summary>
    Unavailable,
}

/// <summary>What a command does to its call's session.</summary>
internal enum SessionChange
{
    None,

    /// <summary>It is an offer, which any relay can take.</summary>
    Opens,
    Ends,
}

/// <summary>A module's sets of relays: which one gets a call, and which are down. Any worker may use it.</summary>
/// <param name="module">For the log.</param>
/// <param name="test">Asks a relay whether it is alive, by <see cref="SendAsync"/>.</param>
internal sealed class RelayPool(
    Server server, string module, RelaySettings settings, Func<Worker, MediaRelay, Task<bool>> test)
{
    private Lasting _lasting = null!;
    private Snapshot<RelayTable> _table = null!;

    public RelayTable Table => _table.Current;

    public RelayedCalls Calls => _lasting.Calls;

    /// <param name="read">Gives the list, now and at each reload.</param>
    /// <exception cref="ConfigException">It cannot be read.</exception>
    public void Start(Func<IReadOnlyList<RelayEntry>> read)
    {
        _lasting = server.State(module, () => new Lasting(server));
        _table = new Snapshot<RelayTable>(server, module, _ => Build(read()));
        _table.Load();
    }

    public ValueTask ReloadAsync(Worker worker) => _table.ReloadAsync(worker);

    /// <summary>
    /// Makes an attempt at the relay of a set that has the call, or else at the one that its hash picks. An offer goes
    /// on to others until one takes it. Null, with the reason logged, if none did.
    /// </summary>
    public async ValueTask<MediaRelay?> UseAsync(
        Run run, RelayRequest request, Func<MediaRelay, ValueTask<RelayOutcome>> attempt)
    {
        if (_lasting.Channels[run.Worker.Index].IsFull)
        {
            run.Complain(LogLevel.Error, $"{module}: too many commands are waiting for their answers");
            return null;
        }

        List<MediaRelay> tried = [];
        MediaRelay? relay = await FindAsync(run, request, tried);
        while (relay is not null)
        {
            RelayOutcome outcome = await attempt(relay);
            if (request.Change == SessionChange.Ends)
            {
                Calls.Forget(request.CallId.Span, relay);
            }
            else if (outcome == RelayOutcome.Done)
            {
                Calls.Note(request.CallId.Span, relay, run.Worker.Loop.Now, 1000L * settings.CallSeconds);
            }

            tried.Add(relay);
            if (outcome != RelayOutcome.Unavailable)
            {
                return outcome == RelayOutcome.Done ? relay : null;
            }

            // One message that a relay cannot answer, such as a huge one, must not keep it from other calls.
            if (relay.IsDown)
            {
                _ = TestAsync(run.Worker, relay);
            }

            if (request.Change != SessionChange.Opens || tried.Count >= settings.QueriedLimit)
            {
                run.Error($"the relay {relay.Url} is not available");
                return null;
            }

            relay = await ChooseAsync(run, request, tried);
        }

        return null;
    }

    /// <summary>Gives the answer, or null after marking the relay as down.</summary>
    public async ValueTask<byte[]?> SendAsync(Worker worker, MediaRelay relay, byte[] command)
    {
        try
        {
            if (await ExchangeAsync(worker, relay, command) is { } answer)
            {
                return answer;
            }

            MarkDown(worker, relay, relay.Address.Path is { } path
                ? $"no Unix socket `{path}` answers; a UDP address is written `udp:HOST:PORT`"
                : "it does not answer");
        }
        catch (NetworkException error)
        {
            MarkDown(worker, relay, error.Message);
        }

        return null;
    }

    /// <summary>Finds out whether a relay is up, and notes that.</summary>
    public Task<bool> TestAsync(Worker worker, MediaRelay relay) => relay.TestAsync(async () =>
    {
        bool isUp = await test(worker, relay);
        if (!isUp)
        {
            MarkDown(worker, relay, "it does not answer as it should");
        }
        else if (relay.MarkUp())
        {
            server.Log.Write(LogLevel.Notice, module, $"the relay {relay.Url} is back");
        }

        return isUp;
    });

    /// <summary>Tests all that are not switched off. It does not wait, and any thread may call it.</summary>
    public void TestAll()
    {
        Worker worker = server.Workers[0];
        server.Changeover.OnceAccepted(() => worker.Loop.Post(() => StartTests(worker, Table.All, static _ => true)));
    }

    private RelayTable Build(IReadOnlyList<RelayEntry> entries)
    {
        if (entries.Count > RelayTable.MaxRelays)
        {
            throw new ConfigException($"there can be no more than {RelayTable.MaxRelays} relays");
        }

        ListedRelay Adopt(RelayEntry entry, int index)
        {
            MediaRelay relay = _lasting.Relays.GetOrAdd(
                (entry.Set, entry.Url), _ => new MediaRelay(entry.Set, entry.Url, entry.Address));
            server.Changeover.OnceAccepted(() => relay.IsSwitchedOff = entry.IsSwitchedOff ?? relay.IsSwitchedOff);
            return new ListedRelay(relay, index, entry.Weight);
        }

        return new RelayTable([.. entries.DistinctBy(entry => (entry.Set, entry.Url)).Select(Adopt)]);
    }

    private async ValueTask<MediaRelay?> FindAsync(Run run, RelayRequest request, List<MediaRelay> tried)
    {
        long now = run.Worker.Loop.Now;
        if (Array.Find(Calls.Find(request.CallId.Span, now), relay => relay.Set == request.Set) is not { } own)
        {
            return await ChooseAsync(run, request, tried);
        }

        if (own.IsDue(now))
        {
            await TestAsync(run.Worker, own);
        }

        bool isWithdrawn = own.IsSwitchedOff || !Table.Contains(own);
        if (settings.Draining == Draining.All || (!own.IsDown && (!isWithdrawn || settings.Draining != Draining.None)))
        {
            return own;
        }

        if (request.Change == SessionChange.Opens)
        {
            return await ChooseAsync(run, request, tried);
        }

        if (request.Change == SessionChange.Ends)
        {
            Calls.Forget(request.CallId.Span, own);
        }

        run.Error($"the call's relay, {own.Url}, is {(own.IsDown ? "down" : "switched off")}");
        return null;
    }

    // A call waits for a test only if it has nowhere else to go.
    private async ValueTask<MediaRelay?> ChooseAsync(Run run, RelayRequest request, List<MediaRelay> tried)
    {
        RelayTable table = Table;
        MediaRelay? chosen = table.Pick(request.Set, request.Hash, tried);
        bool isUrgent = chosen is null && settings.TestsWhenAllAreDown;
        long now = run.Worker.Loop.Now;
        List<Task<bool>> tests = StartTests(
            run.Worker,
            table[request.Set],
            relay => !tried.Contains(relay) && (isUrgent ? relay.IsDown : relay.IsDue(now)));
        while (chosen is null && tests.Count > 0)
        {
            tests.Remove(await Task.WhenAny(tests));
            chosen = table.Pick(request.Set, request.Hash, tried);
        }

        if (chosen is null)
        {
            run.Error(table[request.Set] is []
                ? $"there is no set {request.Set} of relays"
                : $"no relay of set {request.Set} is available");
        }

        return chosen;
    }

    private List<Task<bool>> StartTests(Worker worker, IEnumerable<ListedRelay> among, Predicate<MediaRelay> isDue) =>
    [
        .. from listed in among
           where !listed.Relay.IsSwitchedOff && isDue(listed.Relay)
           select TestAsync(worker, listed.Relay),
    ];

    private async ValueTask<byte[]?> ExchangeAsync(Worker worker, MediaRelay relay, byte[] command)
    {
        RelayAddress address = relay.Address;
        if (address.Path is { } path)
        {
            var limit = TimeSpan.FromMilliseconds(settings.TimeoutMs * Math.Max(1, settings.Attempts));
            return await server.Network.AskAsync(path, [.. command, (byte)'\n'], limit);
        }

        IpAddress[] found = await server.Network.Resolver.ResolveAsync(address.Host);
        int index = Array.FindIndex(found, candidate => candidate.IsV6 == address.IsV6);
        var to = new Endpoint(
            index >= 0 ? found[index] : throw new NetworkException($"`{address.Host}` has no address"), address.Port);
        return await _lasting.Channels[worker.Index].SendAsync(relay, to, command, settings);
    }

    private void MarkDown(Worker worker, MediaRelay relay, string reason)
    {
        if (relay.MarkDown(worker.Loop.Now + (1000L * settings.RestSeconds)))
        {
            server.Log.Write(
                LogLevel.Error, module, $"the relay {relay.Url} gets no calls for {settings.RestSeconds} s: {reason}");
        }
    }

    /// <summary>What stays while programs come and go.</summary>
    private sealed class Lasting(Server server)
    {
        public ConcurrentDictionary<(int Set, string Url), MediaRelay> Relays { get; } = new();

        public RelayedCalls Calls { get; } = new(server.Secret);

        public ControlChannel[] Channels { get; } = [.. server.Workers.Select(worker => new ControlChannel(worker))];
    }
}

/// <summary>Whose command it is.</summary>
/// <param name="Hash">Of the Call-ID, to pick a relay for a call that has none.</param>
internal readonly record struct RelayRequest(int Set, Text CallId, uint Hash, SessionChange Change);
