using System.Globalization;
using System.Text;
using Tandem.Data;
using Tandem.Net;
using Tandem.Proxy;
using Tandem.Script.Modules;

namespace Tandem.Testing.Flows;

/// <summary>One server, its folder and its peers, on which a flow's steps are played.</summary>
internal sealed class FlowSession : IDisposable
{
    // A step ends as it would on a real network, after a silence, so that timers fall in the same steps.
    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(10);
    private static readonly TimeSpan SilenceAfterAll = TimeSpan.FromMilliseconds(40);
    private static readonly TimeSpan SilenceAfterNothing = TimeSpan.FromMilliseconds(120);
    private static readonly TimeSpan LongestStep = TimeSpan.FromSeconds(4);
    private static readonly TimeSpan LongestCommand = TimeSpan.FromSeconds(5);
    private static readonly Endpoint RpcClient = new(IpAddress.Loopback, 65_000);

    private readonly Flow _flow;
    private readonly Block _config;
    private readonly Peers _peers;
    private readonly FlowDatabases _databases;
    private readonly string _folder = Directory.CreateTempSubdirectory("tandem-flow-").FullName;
    private byte[]? _rpcAnswer;

    public FlowSession(Flow flow, IEnumerable<ModulePart> modules, int workers, FlowDatabases databases)
    {
        _databases = databases;
        _flow = flow;
        _config = flow.SetUp.Last(block => block.Kind == "config");
        _peers = new Peers(flow, _config);
        var options = new ServerOptions
        {
            Workers = workers,
            Seed = 1,
            Listen = _peers.ConfigListens ? [] : [$"udp:{Peers.DefaultServer}"],
            RuntimeDirectory = _folder,
            GetEnvironment = Environment.GetEnvironmentVariable,
        };
        Server = new MemoryServer(modules, new MemoryServerOptions { Server = options, Folder = _folder });
        Server.Network.IsUnreachable = destination => !destination.Address.IsLoopback;
        Server.Network.Sent += (from, to, bytes) => _rpcAnswer = from == Peers.RpcServer ? bytes : _rpcAnswer;
    }

    public MemoryServer Server { get; }

    private TimeSpan Now => Server.Network.Elapsed;

    /// <exception cref="ConfigRefusedException">The server does not take the config.</exception>
    public void Start()
    {
        string folder = Wire.Read(Encoding.UTF8.GetBytes(_folder));
        foreach (Block file in _flow.SetUp.Where(block => block.Kind == "file"))
        {
            Write(file, file.Text.Replace("{dir}", folder));
        }

        foreach (Block database in _flow.SetUp.Where(block => block.Kind == "sqlite"))
        {
            RunSql(database, database.Text.Replace("{dir}", folder));
        }

        Server.Load(Wire.ToFile(_databases.Adapt(_config.Text.Replace("{dir}", folder))));
    }

    /// <returns>What happened, as the blocks that a flow would list.</returns>
    public List<Block> Play(Step step)
    {
        Block action = step.Action;
        string[] arguments = [.. action.Arguments.Where(word => word != "repeats")];
        var observed = new List<Block>();
        switch (action.Kind)
        {
            case "send" or "reply":
                var (from, to, data) = action.Kind == "send"
                    ? _peers.Send(action, arguments)
                    : _peers.Reply(action, arguments);
                Server.Inject(from, to, data);
                break;
            case "wait":
                Server.Advance(
                    TimeSpan.FromSeconds(double.Parse(arguments[0].TrimEnd('s'), CultureInfo.InvariantCulture)));
                break;
            case "write":
                Write(action, action.Text);
                break;
            case "exec":
                RunSql(action, action.Text);
                break;
            case "query":
                observed.Add(new Block("result", [], RunSql(action, action.Text)));
                break;
            case "rpc":
                observed.Add(new Block("result", [], RpcStep.Result(action, Call(action))));
                break;
        }

        observed.AddRange(Observe(step));
        return observed;
    }

    public void Dispose()
    {
        Server.Dispose();
        Directory.Delete(_folder, recursive: true);
    }

    private static IEnumerable<string> MarkedLines(LoggedEntry entry) => Wire.Read(entry.Line)
        .Replace("\r", "{cr}")
        .Split('\n')
        .Where(line => line.Contains(">> ", StringComparison.Ordinal))
        .Select(line => Wire.Cut(line, ">> ").After.TrimEnd(' ', '\t', '\v', '\f') is { Length: > 0 } text ? text : "{empty}");

    private void Write(Block block, string text) => File.WriteAllBytes(PathOf(block), Wire.ToFile(text));

    private string RunSql(Block block, string sql)
    {
        try
        {
            // The database's own clock knows nothing of virtual time.
            string now = Server.Network.UtcNow.UtcDateTime.ToString("s", CultureInfo.InvariantCulture);
            return _databases.Run(PathOf(block), Wire.Decode(sql).Replace("'now'", $"'{now}'"));
        }
        catch (DatabaseException error)
        {
            throw new FlowException(block.Line, $"the SQL failed: {error.Message}");
        }
    }

    private string PathOf(Block block)
    {
        string path = Path.GetFullPath(Wire.Decode(block.Arguments[0]), _folder);
        if (!path.StartsWith(_folder + Path.DirectorySeparatorChar, StringComparison.Ordinal))
        {
            throw new FlowException(block.Line, "a file must lie in the flow's own folder");
        }

        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        return path;
    }

    private byte[] Call(Block action)
    {
        _rpcAnswer = null;
        TimeSpan end = Now + LongestCommand;
        if (!Server.Inject(RpcClient, Peers.RpcServer, RpcStep.Request(action)))
        {
            throw new FlowException(action.Line, $"`rpc` needs jsonrpcs, with a dgram_socket of udp:{Peers.RpcServer}");
        }

        while (_rpcAnswer is null && Now < end)
        {
            Server.Advance(Tick);
        }

        return _rpcAnswer ?? throw new FlowException(action.Line, "the command was not answered");
    }

    private List<Block> Observe(Step step)
    {
        int wanted =
            step.Expected.Sum(block => block.Kind switch { "log" => block.Lines.Length - 1, "expect" => 1, _ => 0 });
        bool wantsRepeats = step.Action.Arguments.Contains("repeats");
        TimeSpan silence = wanted > 0 ? SilenceAfterAll : SilenceAfterNothing;
        var datagrams = new List<SentDatagram>();
        var logged = new List<string>();
        TimeSpan started = Now;
        TimeSpan last = Now;
        while (true)
        {
            int before = datagrams.Count + logged.Count;
            datagrams.AddRange(Server.TakeSent().Where(datagram => _peers.Notices(datagram, wantsRepeats)));
            logged.AddRange(Server.TakeLog().SelectMany(MarkedLines));
            int count = datagrams.Count + logged.Count;
            last = count > before ? Now : last;
            if ((count >= wanted && Now - last > silence) || Now - started > LongestStep)
            {
                break;
            }

            Server.Advance(Tick);
        }

        List<Block> blocks = logged.Count > 0 ? [new Block("log", [], string.Join('\n', logged))] : [];
        blocks.AddRange(datagrams.OrderBy(datagram => $"{datagram.To}", StringComparer.Ordinal).Select(_peers.Receive));
        return blocks;
    }
}
