using System.Collections.Concurrent;

namespace Tandem.Modules.WebSocket;

/// <summary>What outlasts a program: the switch of <c>ws.disable</c>, and the watch over each connection.</summary>
internal sealed class WebSocketState
{
    private readonly ConcurrentDictionary<int, KeepAlive> _keepAlives = new();
    private volatile bool _isDisabled;

    public WebSocketState(Server server)
    {
        server.Connections.Closed += OnClosed;
        Statistics statistics = server.Statistics;
        Handshakes = statistics.Declare("websocket", "ws_successful_handshakes", "Connections that became WebSockets");
        Refusals = statistics.Declare("websocket", "ws_failed_handshakes", "Handshakes that were refused");
        statistics.DeclareGauge(
            "websocket", "ws_current_connections", () => Connections(server).Count(), "WebSockets that are open");
    }

    public Counter Handshakes { get; }

    public Counter Refusals { get; }

    public bool IsDisabled
    {
        get => _isDisabled;
        set => _isDisabled = value;
    }

    public static WebSocketState Of(Server server) => server.State("websocket", () => new WebSocketState(server));

    public static IEnumerable<SipConnection> Connections(Server server) =>
        server.Connections.All.Where(connection => connection.WebSocket is not null);

    public void Watch(SipConnection connection, KeepAlive keepAlive)
    {
        _keepAlives[connection.Id] = keepAlive;
        keepAlive.Start();
    }

    private void OnClosed(Worker worker, SipConnection connection)
    {
        if (_keepAlives.TryRemove(connection.Id, out KeepAlive? keepAlive))
        {
            keepAlive.Stop();
        }

        if (connection.WebSocket is not null
            && worker.Server.Program is { } program
            && program.FindEventRoute("websocket:closed") is { } route)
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
