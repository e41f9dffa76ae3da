using System.Globalization;
using Tandem.Net;
using Tandem.Proxy;

namespace Tandem.Testing.Flows;

/// <summary>One server, its folder and its peers, on which a flow's steps are played.</summary>
internal sealed class FlowSession : IDisposable
{
    /// <summary>The messages and marked log lines that may follow one step.</summary>
    public const int MaxObserved = Sandbox.MaxKept;

    // A step ends as it would on a real network, after a silence, so that timers fall in the same steps.
    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(10);
    private static readonly TimeSpan SilenceAfterAll = TimeSpan.FromMilliseconds(40);
    private static readonly TimeSpan SilenceAfterNothing = TimeSpan.FromMilliseconds(120);
    private static readonly TimeSpan SilenceOfRecording = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan StartOfRecording = TimeSpan.FromMilliseconds(800);
    private static readonly TimeSpan LongestStep = TimeSpan.FromSeconds(4);
    private static readonly TimeSpan WaitSlice = TimeSpan.FromSeconds(10);

    private readonly Flow _flow;
    private readonly FlowPlayer _player;
    private readonly bool _isRecording;
    private readonly FlowFolder _folder;
    private readonly FlowTables _tables;
    private readonly List<PeerMessage> _noticed = [];
    private MemoryServer? _server;
    private Peers _peers = null!;
    private TcpPeers _connections = null!;
    private LineCounter? _counter;
    private bool _isSelfContained;
    private bool _hasPlugIn;

    /// <param name="isRecording">Whether a step ends after a silence, whatever it expects.</param>
    public FlowSession(Flow flow, FlowPlayer player, bool isRecording)
    {
        _flow = flow;
        _player = player;
        _isRecording = isRecording;
        _folder = new FlowFolder(flow);
        _tables = new FlowTables(_folder, player.Databases);
        Log = new FlowLog(_folder);
    }

    public FlowLog Log { get; }

    private MemoryServer Server => _server ?? throw new InvalidOperationException("The server has not started.");

    private TimeSpan Now => Server.Network.Elapsed;

    // A plug-in may be waiting for something real, which virtual time would outrun.
    private bool AwaitsPlugIn => _hasPlugIn && Server.Server.Workers.Any(worker => worker.Gate.Parked > 0);

    /// <returns>Why the server does not take the config; null if it does.</returns>
    /// <exception cref="FlowException">A set-up block is at fault.</exception>
    public string? Start()
    {
        var config = new FlowConfig(_flow, _player, _folder);
        foreach (Block file in _flow.All("file"))
        {
            Attempt(file, () => _folder.Write(file, _folder.Expand(file.Text)));
        }

        try
        {
            _server = config.Start(Prepare);
        }
        catch (ConfigRefusedException refusal)
        {
            if (_flow.Config is null && refusal.Diagnostics.Count == 0)
            {
                _tables.CheckAllAreUsed(_flow);
            }

            return config.Describe(refusal);
        }

        RoutingProgram program = Server.Server.Program!;
        _counter?.Add(program);
        _isSelfContained = config.IsSelfContained;
        _hasPlugIn = program.Scope.Modules.Loaded.Any(program.Scope.Modules.IsPlugIn);
        _peers = new Peers(_flow, config, Server);
        _connections = new TcpPeers(Server.Network);
        foreach (PeerAddress peer in _flow.StatedPeers.Where(peer => peer.IsTcp).Distinct())
        {
            Attempt(_flow.Steps[0].Action, () => _connections.Listen(peer.Endpoint));
        }

        if (_flow.Config is null)
        {
            _tables.CheckAllAreUsed(_flow);
        }

        if (_isRecording && _flow.Steps.Count > 0)
        {
            Attempt(_flow.Steps[0].Action, () => Server.Advance(StartOfRecording));
        }

        Log.Add(Server.TakeLog());
        return null;
    }

    /// <returns>What happened, as the blocks that a flow would list.</returns>
    /// <exception cref="FlowException">The step cannot be played.</exception>
    public List<Block> Play(Step step)
    {
        List<Block> observed = [];
        Attempt(step.Action, () =>
        {
            if (Act(step.Action) is { } result)
            {
                observed.Add(Block.Observed("result", [], result));
            }

            AwaitSilence(step);
        });
        if (Log.TakeMarked() is [_, ..] lines)
        {
            observed.Add(Block.Observed("log", [], string.Join('\n', lines)));
        }

        observed.AddRange(_noticed.OrderBy(message => $"{message.Peer}", StringComparer.Ordinal).Select(_peers.Receive));
        _noticed.Clear();
        return observed;
    }

    public void Dispose()
    {
        _server?.Dispose();
        if (_counter is not null)
        {
            _player.Coverage!.Add(_counter, _folder);
        }

        _folder.Dispose();
    }

    private static void Attempt(Block block, Action work)
    {
        try
        {
            work();
        }
        catch (Exception error) when (error is NetworkException or IOException or UnauthorizedAccessException)
        {
            throw new FlowException(block.Line, error.Message);
        }
    }

    private void Prepare(MemoryServer server)
    {
        _tables.Clock = () => server.Network.UtcNow;
        _tables.SetUp(_flow, server.HeldWrites!);
        FlowServices.SetUp(_flow, _folder, server.Services);
        _player.Prepare?.Invoke(server);
        if (_player.Coverage is not null)
        {
            _counter = new LineCounter();
            server.Server.Tracer = _ => _counter.Count;
        }
    }

    /// <returns>The result, if the step has one.</returns>
    private string? Act(Block action)
    {
        string[] arguments = [.. action.Arguments.Where(word => word != "repeats")];
        switch (action.Kind)
        {
            case "send":
                Deliver(action, _peers.Send(action, arguments), takesAnyConnection: arguments.Length == 1);
                break;
            case "reply":
                Deliver(action, _peers.Reply(action, arguments), takesAnyConnection: false);
                break;
            case "wait":
                Wait(action, TimeSpan.FromSeconds(double.Parse(arguments[0].TrimEnd('s'), CultureInfo.InvariantCulture)));
                break;
            case "write":
                _folder.Write(action, action.Text);
                break;
            case "exec":
                _tables.Run(action);
                break;
            case "query":
                return _tables.Run(action);
            default:
                return RpcStep.Result(action, new RpcClient(Server).Call(action, triesSocket: _isSelfContained));
        }

        return null;
    }

    private void Deliver(Block action, PeerMessage message, bool takesAnyConnection)
    {
        bool isDelivered = message.Peer.IsTcp
            ? _connections.Send(message, takesAnyConnection)
            : Server.Inject(message.Peer.Endpoint, message.Server, message.Bytes);

        // On real sockets such a datagram is lost, and a flow may have recorded that.
        if (!isDelivered && (message.Peer.IsTcp || !_isSelfContained))
        {
            throw new StuckException(action.Line, $"{message.Server} takes no such message from {message.Peer}");
        }
    }

    private void Wait(Block action, TimeSpan duration)
    {
        for (TimeSpan end = Now + duration; Now < end;)
        {
            Server.Advance(end - Now < WaitSlice ? end - Now : WaitSlice);
            Gather(action);
        }
    }

    /// <returns>How much has been observed in this step.</returns>
    private int Gather(Block action)
    {
        bool wantsRepeats = action.Arguments.Contains("repeats");
        _noticed.AddRange(Server.TakeSent()
            .Select(datagram => new PeerMessage(new PeerAddress(datagram.To), datagram.From, datagram.Bytes))
            .Concat(_connections.Take())
            .Where(message => _peers.Notices(message, wantsRepeats)));
        Log.Add(Server.TakeLog());
        int count = _noticed.Count + Log.MarkedCount;
        return count < MaxObserved
            ? count
            : throw new StuckException(action.Line, $"{MaxObserved} messages or marked log lines follow this step");
    }

    private void AwaitSilence(Step step)
    {
        int wanted = _isRecording
            ? 0
            : step.Expected.Sum(block => block.Kind switch { "log" => block.Lines.Length - 1, "expect" => 1, _ => 0 });
        TimeSpan silence = _isRecording ? SilenceOfRecording : wanted > 0 ? SilenceAfterAll : SilenceAfterNothing;
        TimeSpan started = Now;
        TimeSpan last = Now;
        int before = 0;
        while (true)
        {
            int count = Gather(step.Action);
            last = count > before || AwaitsPlugIn ? Now : last;
            before = count;
            if ((count >= wanted && Now - last > silence) || Now - started > LongestStep)
            {
                return;
            }

            if (AwaitsPlugIn)
            {
                Server.Network.WaitForWork(Tick);
            }

            Server.Advance(Tick);
        }
    }
}
