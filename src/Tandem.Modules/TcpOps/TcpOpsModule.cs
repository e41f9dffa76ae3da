namespace Tandem.Modules.TcpOps;

/// <summary>Runs an event route when a connection ends.</summary>
[Module("tcpops", About = "Finds, tunes and closes single TCP, TLS and WebSocket connections, and tells of their end.")]
[Raises("tcp:closed", "tcp:timeout", "tcp:reset")]
internal sealed class TcpOpsModule(Server server) : Module
{
    private const int ForAll = 1;
    private const int ForWatched = 2;

    /// <summary>
    /// For which connections the event routes run: 0 for none, 1 for all, 2 for those given to
    /// <c>tcp_enable_closed_event()</c>.
    /// </summary>
    [Parameter("closed_event", Min = 0, Max = 2)]
    public int EventMode { get; set; } = ForAll;

    /// <summary>With <c>closed_event</c> 2, has the event routes run for this connection, or that of an id.</summary>
    [Function("tcp_enable_closed_event")]
    public int Watch(Run run, int? id = null)
    {
        if (ConnectionFunctions.Find(run, id) is not { } connection)
        {
            return ConnectionFunctions.CodeForAbsent(id);
        }

        if (EventMode != ForWatched)
        {
            return run.Fail("set the parameter closed_event to 2 first");
        }

        connection.IsWatched = true;
        return 1;
    }

    public override void Start() => server.State("tcpops", () => new Subscription(server));

    private static string EventOf(SipConnection connection) => connection.Ending switch
    {
        CloseCause.Idle or CloseCause.TooSlow => "tcp:timeout",
        CloseCause.Reset => connection.Link.HasTimedOut ? "tcp:timeout" : "tcp:reset",
        _ => "tcp:closed",
    };

    private bool Reports(SipConnection connection) =>
        connection.Link.HasOpened && (EventMode == ForAll || (EventMode == ForWatched && connection.IsWatched));

    /// <summary>Outlasts the program, as connections do, and asks whichever program is running.</summary>
    private sealed class Subscription
    {
        public Subscription(Server server) => server.Connections.Closed += OnClosed;

        private static void OnClosed(Worker worker, SipConnection connection)
        {
            if (worker.Server.Program is { } program
                && program.Scope.Modules.Find<TcpOpsModule>()?.Reports(connection) == true
                && program.FindEventRoute(EventOf(connection)) is { } route)
            {
                worker.RunEvent(program, route, prepare: run =>
                {
                    run.Connection = connection;
                    run.Source = connection.Remote;
                    run.Socket = program.Sockets.Of(connection) ?? run.Socket;
                });
            }
        }
    }
}
