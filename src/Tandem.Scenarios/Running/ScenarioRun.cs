using Tandem.Net;
using Tandem.Scenarios.Calls;
using Tandem.Scenarios.Channels;
using Tandem.Scenarios.Control;
using Tandem.Scenarios.Loading;
using Tandem.Scenarios.Media;
using Tandem.Scenarios.Options;
using Tandem.Scenarios.Reports;
using Tandem.Scenarios.Statistics;
using Tandem.Scenarios.Steps;
using Tandem.Scenarios.Traces;
using Tandem.Scenarios.Variables;

namespace Tandem.Scenarios.Running;

/// <summary>One run of a scenario: builds its parts, starts them, and ends them in order.</summary>
internal sealed class ScenarioRun
{
    private readonly TaskCompletionSource<ExitCode> _finished = new();
    private readonly ControlPort? _controlPort;
    private long _dynamicIds;
    private int _isOver;
    private bool _hasTimedOut;

    /// <summary>Opens the sockets and the files. Nothing is sent until the loops run.</summary>
    /// <param name="loops">As many as <see cref="RunPlan.LoopCount"/>, which run nothing else.</param>
    /// <exception cref="NetworkException">An address cannot be had.</exception>
    /// <exception cref="ScenarioException">Anything else stops the start.</exception>
    public ScenarioRun(RunPlan plan, IReadOnlyList<EventLoop> loops)
    {
        Plan = plan;
        Network = loops[0].Network;
        StartedAt = Network.UtcNow;
        SharedState = plan.Globals.Length > 0 || plan.Files.All.Any(file => file.IsIndexed) ? new Lock() : null;
        Addresses = new Addresses(plan, Network);
        CallIds = new CallIdFormat(Options.Calls.CallIdFormat, Host.ProcessId, Addresses.Local.ToString());
        Circuits = Options.Calls.TdmMap is { } map ? new Circuits(map) : null;
        Journal = new Journal(plan, Network);
        Workers = [.. loops.SkipLast(1).Select((loop, index) => new Worker(this, loop, unchecked(Host.Seed + index)))];
        Balancer = new Balancer(Workers, isEven: Options.Workers is not null);
        Calls = new CallRegister(this);
        Generator = new CallGenerator(this);
        Dispatcher = new Dispatcher(this);
        Channels = new ChannelSet(this);
        Twins = (Options.Twins.Address ?? Options.Twins.Name) is null ? null : new Twins(this);
        Files = new StatisticsFiles(this);
        Screens = new Screens(this);
        Controls = new Controls(this);
        foreach (EventLoop loop in loops)
        {
            loop.OnError = error => Fail(error is ScenarioException or NetworkException ? error.Message : $"{error}");
            loop.OnSendError = failure =>
                Journal.Warn($"a datagram cannot be sent to {failure.Destination}: {failure.Reason}");
        }

        ResultFiles.Clear(Options, Host);
        Channels.Open();
        Twins?.Open();
        Media = MediaEngine.Open(
            loops[^1], Options.Media with { Address = Addresses.Media, Seed = Host.Seed }, Journal.Warn);
        _controlPort = Options.HasControlPort ? new ControlPort(this) : null;
        Initialise();
    }

    public RunPlan Plan { get; }

    public RunOptions Options => Plan.Options;

    public RunHost Host => Plan.Host;

    public Network Network { get; }

    public DateTimeOffset StartedAt { get; }

    public Value?[] Globals => Plan.Globals;

    /// <summary>Held around a step's actions, if calls share anything that they can change.</summary>
    public Lock? SharedState { get; }

    public Worker[] Workers { get; }

    /// <summary>The worker that also starts calls, reads the run's own sockets and keeps its timers.</summary>
    public Worker Conductor => Workers[0];

    public Addresses Addresses { get; }

    public CallIdFormat CallIds { get; }

    public Circuits? Circuits { get; }

    public Journal Journal { get; }

    public Balancer Balancer { get; }

    public CallRegister Calls { get; }

    public CallGenerator Generator { get; }

    public Dispatcher Dispatcher { get; }

    public ChannelSet Channels { get; }

    public Twins? Twins { get; }

    public MediaEngine Media { get; }

    public StatisticsFiles Files { get; }

    public Screens Screens { get; }

    public Controls Controls { get; }

    /// <summary>From then on, no call takes a step.</summary>
    public bool IsOver => Volatile.Read(ref _isOver) == 1;

    /// <summary>
    /// Completes when the files are written. What was sent last may still wait for the network to stop.
    /// </summary>
    public Task<ExitCode> Finished => _finished.Task;

    /// <summary>The sum over all workers. Any thread may ask.</summary>
    public Tally Totals(Scenario scenario)
    {
        var totals = new Tally(scenario, keepsPercentiles: false);
        Array.ForEach(Workers, worker => totals.Add(worker.TallyOf(scenario), sign: 1));
        totals.Count(Counter.Warnings, Journal.WarningCount);
        totals.Count(Counter.FatalErrors, Journal.FatalError is null ? 0 : 1);
        return totals;
    }

    public long NextDynamicId()
    {
        CallOptions options = Options.Calls;
        long values = (Math.Max(0, options.DynamicMax - options.DynamicStart) / Math.Max(1, options.DynamicStep)) + 1;
        return options.DynamicStart + ((Interlocked.Increment(ref _dynamicIds) - 1) % values * options.DynamicStep);
    }

    /// <summary>Runs something on the conductor, unless the run is over by then.</summary>
    public void After(TimeSpan delay, Action action) => new RunTimer(this, action, delay, repeats: false).Start();

    /// <summary>Lets the open calls finish, and starts no other. Any thread may call it, and the three below.</summary>
    public void Drain() => Calls.Drain();

    /// <param name="code">Null for the one that the calls have earned.</param>
    public void Stop(ExitCode? code = null) => End(code, abortReason: null);

    /// <summary>Hangs up the open calls, which fail.</summary>
    public void Abort(string reason) => End(null, reason);

    /// <param name="explained">The error with its place, for people.</param>
    public void Fail(string error, string? explained = null)
    {
        if (!IsOver)
        {
            Journal.NoteFatal(error, explained);
            Stop(ExitCode.Fatal);
        }
    }

    /// <summary>Any thread may call it.</summary>
    public void OnSignal(Signal signal) => Conductor.Loop.Post(signal switch
    {
        Signal.Usr1 => () => Controls.Press('q'),
        Signal.Usr2 => Screens.Dump,
        _ => () => Stop(),
    });

    /// <summary>As <see cref="Abort"/>, once each worker has taken what it was handed so far.</summary>
    public void AbortAfterPending(string reason) => OnEachWorker(_ => { }, then: () => Abort(reason));

    // All of it comes before the first turn, in which a message could come.
    private void Initialise()
    {
        Files.AddRows();
        foreach (Scenario scenario in Plan.Scenarios.Where(each => each.Init.Length > 0))
        {
            Calls.Initialise(scenario);
        }

        Conductor.Loop.Post(() =>
        {
            StartTimers();
            Generator.Start();
            Calls.StopIfDone();
        });
    }

    private void StartTimers()
    {
        void Every(TimeSpan interval, bool isWanted, Action action)
        {
            if (isWanted && interval > TimeSpan.Zero)
            {
                new RunTimer(this, action, interval, repeats: true).Start();
            }
        }

        Every(Options.Traces.StatisticsInterval, isWanted: true, Files.AddRows);
        Every(
            Options.Rate.IncreaseInterval ?? Options.Traces.StatisticsInterval,
            Options.Rate.Increase > 0,
            IncreaseRate);
        Every(Options.Watchdog.Interval, isWanted: true, new Watchdog(this).Check);
        Every(Balancer.Interval, Balancer.IsAdaptive, Balancer.Measure);
        Every(Batching.Interval, Options.Resolution > TimeSpan.Zero, new Batching(this).Adjust);
        if (Options.Timeout > TimeSpan.Zero)
        {
            After(Options.Timeout, TimeOut);
        }
    }

    private void IncreaseRate()
    {
        double raised = Generator.Rate + Options.Rate.Increase;
        Generator.SetRate(Math.Min(raised, Options.Rate.Max ?? raised));
        if (raised > Options.Rate.Max && Options.Rate.QuitsAtMax)
        {
            Drain();
        }
    }

    private void TimeOut()
    {
        _hasTimedOut = true;
        if (Options.IsTimeoutFatal)
        {
            Fail($"{Plan.Main.Name} timed out after {Options.Timeout.TotalSeconds} seconds");
        }

        Drain();
    }

    private void End(ExitCode? code, string? abortReason)
    {
        if (Interlocked.Exchange(ref _isOver, 1) == 1)
        {
            return;
        }

        void EndCalls(Worker worker)
        {
            foreach (Call call in Calls.Directory.Open().Where(call => call.Worker == worker))
            {
                if (abortReason is not null)
                {
                    worker.Ending.CutShort(call, null, abortReason, hangsUp: true);
                }
                else
                {
                    call.Media?.End();
                }
            }
        }

        OnEachWorker(EndCalls, then: () => Finish(code));
    }

    /// <summary>Visits the workers in turn, and then goes on on the conductor.</summary>
    private void OnEachWorker(Action<Worker> visit, Action then, int index = 0)
    {
        if (index == Workers.Length)
        {
            Conductor.Loop.Post(then);
            return;
        }

        Workers[index].Loop.Post(() =>
        {
            try
            {
                visit(Workers[index]);
            }
            finally
            {
                OnEachWorker(visit, then, index + 1);
            }
        });
    }

    private void Finish(ExitCode? code)
    {
        Tally totals = Totals(Plan.Main);
        code ??= totals[Counter.FailedCall] > 0 ? ExitCode.Failure
            : _hasTimedOut && totals[Counter.SuccessfulCall] == 0 ? ExitCode.Stopped
            : ExitCode.Success;
        try
        {
            Channels.Close();
            Twins?.Close();
            _controlPort?.Close();
            Files.Close();
            if (Options.Traces.Screen.IsOn)
            {
                Screens.Dump();
            }

            ResultFiles.Write(this, code.Value);
        }
        catch (Exception error)
        {
            Journal.NoteFatal(error is ScenarioException ? error.Message : $"{error}");
            code = ExitCode.Fatal;
        }

        Journal.Close();
        _finished.SetResult(code.Value);
    }
}
