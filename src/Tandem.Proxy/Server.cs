using System.Security.Cryptography;
using Tandem.Data.Services;
using Tandem.Proxy.Tracing;
using Tandem.Script.Binding;
using Tandem.Script.Diagnostics;
using Tandem.Script.Runtime;
using Tandem.Script.Syntax;

namespace Tandem.Proxy;

/// <summary>
/// All that lasts while programs come and go: the network, the workers, the log, the counters and what modules keep.
/// One thread at a time compiles, starts and swaps.
/// </summary>
internal sealed class Server
{
    private readonly Dictionary<(Type Type, string Name), object> _state = [];
    private readonly Lock _lock = new();
    private readonly Random _seeds;
    private volatile RoutingProgram? _program;
    private volatile bool _hasOpened;
    private Worker[] _workers = [];

    /// <param name="modules">The modules that a config may load, besides Proxy's own part of the core.</param>
    public Server(Network network, IEnumerable<ModulePart> modules, ServerOptions options, LogSink sink)
    {
        Network = network;
        Options = options;
        Catalog = [.. Generated.TandemProxyCatalog.Parts(), .. modules];
        Changeover = new Changeover(this);
        Log = new Log((in entry) =>
        {
            Changeover.Overhear(entry);
            sink(entry);
        });
        Statistics = new Statistics(this);
        Counters = new CoreCounters(Statistics);
        _seeds = new Random(options.Seed ?? RandomNumberGenerator.GetInt32(int.MaxValue));
        Secret = (ulong)NewRandom().NextInt64();
        ConnectionHandler = new ConnectionHandler(this);
        Listeners = new Listeners(this);
        Traces = new CallTracer(this);
        Drain = new Drain(this);
        Reloader = new Reloader(this);
        Statistics.DeclareGauge(
            "core", "calls_in_progress", () => CallsInProgress, "Record-routed calls that have not had their BYE");
        network.OnError = ReportNetworkError;
    }

    public static string Version { get; } = typeof(Server).Assembly.GetName().Version!.ToString(3);

    public Network Network { get; }

    public ServerOptions Options { get; }

    public OutsideServices Services => field ??= Options.Services ?? State("", () => new SystemServices(Network));

    public IReadOnlyList<ModulePart> Catalog { get; }

    public Log Log { get; }

    public Statistics Statistics { get; }

    public CoreCounters Counters { get; }

    public ConnectionRegistry Connections { get; } = new();

    public ConnectionHandler ConnectionHandler { get; }

    public Listeners Listeners { get; }

    public CallTracer Traces { get; }

    public LocalNames LocalNames { get; } = new();

    public GlobalAvps GlobalAvps { get; } = new();

    /// <summary>Whether workers read the clock for each message, which only the console needs.</summary>
    public bool TimesMessages { get; set; }

    /// <summary>Seeds the hash tables whose keys a sender chooses.</summary>
    public ulong Secret { get; }

    /// <summary>Empty until <see cref="Start"/>; there before any module starts.</summary>
    public IReadOnlyList<Worker> Workers => _workers;

    /// <summary>The program that new messages get. Null until <see cref="Start"/>.</summary>
    public RoutingProgram? Program
    {
        get => _program;
        internal set => _program = value;
    }

    /// <summary>Whether a transaction may belong to another program than <see cref="Program"/>.</summary>
    public bool HasSwapped { get; internal set; }

    public Reloader Reloader { get; }

    public Changeover Changeover { get; }

    public Drain Drain { get; }

    public bool IsDraining => Drain.IsOn;

    /// <summary>Whether a new call would be served: the start-up routes have run, and no drain or stop has begun.</summary>
    public bool IsReady => _hasOpened && !IsDraining;

    /// <summary>The calls that were record-routed here and have not had their BYE. Any thread may ask.</summary>
    public int CallsInProgress => _workers.Sum(worker => worker.Calls.Count);

    /// <summary>Raised on the first worker when the start-up routes have run.</summary>
    public event Action? Opened;

    public DateTimeOffset StartedAt { get; private set; }

    /// <summary>Asked for each message that arrives; a run is traced to what it gives.</summary>
    public Func<Run, Action<TraceStep>?>? Tracer { get; set; }

    /// <summary>Set by whoever runs the server, for a command that asks it to end.</summary>
    public Action? RequestStop { get; set; }

    /// <summary>Set by whoever runs the server as a process: ends that at once, with a reason for its dump.</summary>
    public Action<string>? Abort { get; set; }

    /// <summary>Held while a program is set up or stopped beside the running one, so that the end waits for that.</summary>
    internal Lock LifeCycle { get; } = new();

    internal ProgramSwap? PendingSwap { get; set; }

    /// <summary>Only parses a config, with the variables of modules for its <c>#!subst</c> rules.</summary>
    public ConfigSyntax Read(string path, ReadOptions options, DiagnosticBag diagnostics) =>
        ConfigReader.Read(path, options with { ReadVariable = new LoadTimeScope(this, path).Read }, diagnostics);

    /// <summary>Reads and binds a config without touching what runs. Null if there were errors.</summary>
    public RoutingProgram? Compile(string path, ReadOptions options, DiagnosticBag diagnostics)
    {
        var program = new RoutingProgram(this, path) { Reading = options };
        Binder.Bind(Read(path, options, diagnostics), program.Scope, () => Run.ForLoading(program), diagnostics);
        if (diagnostics.HasErrors)
        {
            return null;
        }

        if (program.Scope.Routes.Find(BlockKind.RequestRoute) is null)
        {
            diagnostics.Warning(BindingCodes.Route, $"{path} has no request_route, so every request is dropped", null);
        }

        return program;
    }

    /// <summary>Listens and starts the workers, which hold back messages until the start-up routes have run.</summary>
    /// <param name="whenListening">Called when every socket is open and no script has run yet.</param>
    /// <exception cref="ConfigException">A module cannot start.</exception>
    /// <exception cref="NetworkException">An address cannot be had.</exception>
    public void Start(RoutingProgram program, Action? whenListening = null)
    {
        _workers = [.. Network.CreateLoops(WorkersFor(program)).Select(loop => new Worker(this, loop))];
        StartedAt = Network.UtcNow;
        program.Start();
        _program = program;
        whenListening?.Invoke();
        _workers[0].Loop.Post(() => StartUp.Run(program));
        Network.Start();
    }

    /// <summary>
    /// Starts another program, which gets the new messages once the first worker has run its start-up routes.
    /// Transactions finish under the one that began them. A server that runs by itself has <see cref="Reloader"/>.
    /// </summary>
    /// <exception cref="ConfigException">A module cannot start; the running program stays.</exception>
    /// <exception cref="NetworkException">An address cannot be had; the running program stays.</exception>
    public void Swap(RoutingProgram program)
    {
        var swap = new ProgramSwap(this, new ReloadReport());
        try
        {
            swap.Prepare(_ => program);
        }
        catch
        {
            _workers[0].Loop.Post(() => _ = Reloader.TidyAsync());
            throw;
        }

        _workers[0].Loop.Post(() => _ = Reloader.AcceptAsync(swap));
    }

    /// <summary>Ends the workers and closes every socket. Not to be called from a worker.</summary>
    public void Stop()
    {
        _hasOpened = false;
        lock (LifeCycle)
        {
            Network.Stop();
            PendingSwap?.Finish();
            _program?.Stop();
            _program = null;
            foreach (IDisposable state in _state.Values.OfType<IDisposable>())
            {
                state.Dispose();
            }

            _state.Clear();
        }
    }

    /// <summary>What a module keeps across programs, made at first use and disposed of when the server stops.</summary>
    public T State<T>(string name, Func<T> create)
        where T : class
    {
        lock (_lock)
        {
            if (!_state.TryGetValue((typeof(T), name), out object? state))
            {
                state = create();
                _state.Add((typeof(T), name), state);
            }

            return (T)state;
        }
    }

    /// <summary>A generator for one thread. On a worker, use <see cref="Worker.Random"/>.</summary>
    public Random NewRandom()
    {
        lock (_lock)
        {
            return Options.Seed is null ? new Random() : new Random(_seeds.Next());
        }
    }

    /// <summary>The worker that gets the requests of a call.</summary>
    public Worker WorkerOfCall(ReadOnlySpan<byte> callId) =>
        _workers[(int)(Fingerprint.Of(callId, Secret) % (uint)_workers.Length)];

    /// <summary>Ends when each worker has done the work, and so all that was posted to it before.</summary>
    public Task OnEachWorkerAsync(Action<Worker> work) => Task.WhenAll(_workers.Select(worker => worker.InvokeAsync(() =>
    {
        work(worker);
        return new ValueTask<bool>(true);
    })));

    public void ReportBug(Exception fault) => Log.Write(LogLevel.Bug, "core", fault.ToString());

    internal int WorkersFor(RoutingProgram program) => Math.Clamp(
        Options.Workers ?? Math.Min(program.Settings.Children, Environment.ProcessorCount), 1, Network.MaxLoops);

    internal void MarkOpened()
    {
        _hasOpened = true;
        Opened?.Invoke();
    }

    internal UdpSocket Bind(Endpoint local, UdpOptions options) =>
        Network.Sockets.FirstOrDefault(socket => socket.Local == local && !socket.IsClosed)
        ?? Network.BindUdp(local, options);

    // A management client that misbehaves is no fault of the server's.
    private void ReportNetworkError(Exception error)
    {
        if (error is NetworkException)
        {
            Log.Write(LogLevel.Error, "core", error.Message);
        }
        else
        {
            ReportBug(error);
        }
    }
}
