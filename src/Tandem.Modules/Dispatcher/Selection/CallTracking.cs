namespace Tandem.Modules.Dispatcher;

/// <summary>Follows calls by their Call-ID, for algorithm 10.</summary>
[Module("dispatcher")]
internal sealed class CallTracking(Server server, DispatcherModule dispatcher) : Module
{
    private const Routes WithCall = Routes.Request | Routes.Failure | Routes.Branch | Routes.Reply;

    private Repeater? _sweeper;

    /// <summary>Above 0, calls are counted for algorithm 10, which otherwise goes by priority.</summary>
    [Parameter("ds_hash_size")]
    public int HashSize { get; set; }

    /// <summary>The seconds after which a call is no longer counted, though no BYE came.</summary>
    [Parameter("ds_hash_expire")]
    public int CallSeconds { get; set; } = 7200;

    /// <summary>As <c>ds_hash_expire</c>, for a call whose 2xx <c>ds_load_update</c> has not seen.</summary>
    [Parameter("ds_hash_initexpire")]
    public int UnansweredSeconds { get; set; } = 7200;

    /// <summary>The seconds between searches for expired calls.</summary>
    [Parameter("ds_hash_check_interval")]
    public int SweepSeconds { get; set; } = 30;

    public bool IsOn => HashSize > 0;

    public CallLoads Loads => dispatcher.State.Loads;

    /// <summary>Ends the call at a BYE or CANCEL, and notes that it is answered at a 2xx to its INVITE.</summary>
    [Function("ds_load_update", WithCall)]
    public void Update(Run run)
    {
        Message message = run.Message;
        if (message is { IsRequest: true, Method: SipMethod.Bye or SipMethod.Cancel })
        {
            Loads.End(KeyOf(run));
        }
        else if (message.StatusCode is >= 200 and < 300
            && message.TryGetCSeq(out CSeq cseq)
            && cseq.Method == SipMethod.Invite)
        {
            Loads.Confirm(KeyOf(run));
        }
    }

    /// <summary>Takes the call off its destination's load. False if it was not counted.</summary>
    [Function("ds_load_unset", WithCall)]
    public bool Unset(Run run) => !IsOn || Loads.End(KeyOf(run));

    public override void Start()
    {
        _sweeper = new Repeater(server, TimeSpan.FromSeconds(IsOn ? SweepSeconds : 0), Sweep);
        _sweeper.Start();
    }

    public override void Stop() => _sweeper?.Stop();

    public bool Counts(Run run) => IsOn && run.Message is { IsRequest: true, Method: SipMethod.Invite };

    /// <summary>Gives the index of the destination that the run's call is now counted on.</summary>
    public int Assign(Run run, DestinationSet set) => Loads.IsFull
        ? run.Fail($"no more than {CallLoads.MaxCalls} calls can be counted", DestinationSet.None)
        : Loads.Assign(KeyOf(run), set, run.Time);

    public void Move(Run run, int setId, Text loadId) => Loads.Move(KeyOf(run), setId, loadId);

    private ulong KeyOf(Run run) => Fingerprint.Of(run.Message[run.Message.CallId], server.Secret);

    private ValueTask Sweep()
    {
        DateTimeOffset now = server.Network.UtcNow;
        Loads.Expire(now.AddSeconds(-CallSeconds), now.AddSeconds(-UnansweredSeconds));
        return default;
    }
}
