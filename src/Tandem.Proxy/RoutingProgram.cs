using Tandem.Proxy.Checks;
using Tandem.Proxy.Metrics;
using Tandem.Proxy.Transactions;
using Tandem.Script.Binding;
using Tandem.Script.Migration;
using Tandem.Script.Runtime;
using Tandem.Script.Syntax;

namespace Tandem.Proxy;

/// <summary>One compiled config, with its modules, sockets and events. All workers share it.</summary>
internal sealed class RoutingProgram
{
    private readonly Stack<Module> _started = new();

    public RoutingProgram(Server server, string path)
    {
        Server = server;
        Path = path;
        Sockets = new SocketTable(server.Network, Events);
        Scope = new Scope(server.Catalog, server.LocalNames, this, server, Events);
        Scope.Modules.OpenPlugIn = server.Options.OpenPlugIn;
        Scope.Modules.Foreign = new ForeignModules(KamailioModules.Read);
    }

    public Server Server { get; }

    /// <summary>The config's file.</summary>
    public string Path { get; }

    /// <summary>How the config was read, and so how a reload reads it.</summary>
    public ReadOptions Reading { get; init; } = null!;

    public Scope Scope { get; }

    public ProxyEvents Events { get; } = new();

    public MetricRegistry Metrics { get; } = new();

    public SocketTable Sockets { get; }

    public ReplyOptions ReplyOptions { get; } = new();

    public CoreSettings Settings => field ??= Scope.Modules.Require<CoreSettings>();

    public TcpSettings Tcp => field ??= Scope.Modules.Require<TcpSettings>();

    public ServerLocationSettings Location => field ??= Scope.Modules.Require<ServerLocationSettings>();

    /// <summary>Null without <c>tm</c>, and until the start.</summary>
    public TransactionLayer? Transactions { get; private set; }

    /// <summary>What each worker's <c>$var</c> start as.</summary>
    public Locals InitialLocals { get; } = new();

    // The routes that the core runs by itself, found at the start.
    public Route? RequestRoute { get; private set; }

    public Route? ReplyRoute { get; private set; }

    public Route? OnSendRoute { get; private set; }

    public Route? ReceivedRoute { get; private set; }

    public Route? PreRoutingRoute { get; private set; }

    public Route? ParseErrorRoute { get; private set; }

    /// <summary>A file's path, where a relative one starts at the config's folder.</summary>
    public string Beside(string file) => System.IO.Path.Combine(System.IO.Path.GetDirectoryName(Path) ?? "", file);

    /// <summary><c>event_route[name]</c>. Routes are known before any module is constructed.</summary>
    public Route? FindEventRoute(string name) =>
        Scope.Routes.Find(BlockKind.EventRoute, name) is { SupersededBy: null } route ? route : null;

    /// <summary>Has an event route run before any message; after a reload, only if it has changed.</summary>
    public void RunAtStart(string eventName)
    {
        if (StartUp.HandlerOf(this, eventName) is { } handler)
        {
            Events.Starting.Add(handler);
        }
    }

    internal void Start()
    {
        RequestRoute = Scope.Routes.Find(BlockKind.RequestRoute);
        ReplyRoute = Scope.Routes.Find(BlockKind.ReplyRoute);
        OnSendRoute = Scope.Routes.Find(BlockKind.OnSendRoute);
        ReceivedRoute = Settings.RunsReceivedRoute ? FindEventRoute("core:msg-received") : null;
        PreRoutingRoute = FindEventRoute("core:pre-routing");
        ParseErrorRoute = FindEventRoute("core:receive-parse-error");
        Transactions = Scope.Modules.Find<TransactionLayer>();
        RunAtStart("core:modinit-before");
        try
        {
            foreach (Module module in Scope.Modules.Created.Select(created => created.Instance).OfType<Module>())
            {
                module.Start();
                _started.Push(module);
            }

            foreach (Module module in _started.Reverse())
            {
                module.Listen();
            }
        }
        catch
        {
            Stop();
            throw;
        }

        RunAtStart("core:worker-one-init");
        Scope.Parameters.MarkConfigured();
    }

    internal void Stop()
    {
        while (_started.TryPop(out Module? module))
        {
            module.Stop();
        }
    }
}
