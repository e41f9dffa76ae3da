using Tandem.Modules.Core;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.WebSocket;

[Module("websocket")]
internal sealed class WebSocketCommands(Server server, WebSocketModule module)
{
    private const int MaxListed = 50;

    /// <summary>The first 50 connections, in the order <c>id_hash</c>, <c>used_desc</c> or <c>used_asc</c>.</summary>
    [Rpc("ws.dump")]
    public RpcValue Dump(string order = "id_hash")
    {
        SipConnection[] all = [.. WebSocketState.Connections(server)];
        IEnumerable<SipConnection> ordered = order.ToLowerInvariant() switch
        {
            "id_hash" => all,
            "used_desc" => all.OrderBy(connection => connection.HeardAt),
            "used_asc" => all.OrderByDescending(connection => connection.HeardAt),
            _ => throw new RpcException(400, "Bad display order parameter"),
        };
        var summary = new RpcStruct
        {
            { "wscounter", Math.Min(all.Length, MaxListed) },
            { "truncated", SocketCommands.YesOrNo(all.Length > MaxListed) },
        };
        var listed = new RpcArray(ordered.Take(MaxListed).Select(Describe));
        return new RpcStruct { { "connections", listed }, { "info", summary } };
    }

    /// <summary>Closes a connection.</summary>
    [Rpc("ws.close")]
    public void Close(int id) => Find(id).Close(WebSocketChannel.NormalClosure, "Normal closure");

    /// <summary>Sends a ping over a connection.</summary>
    [Rpc("ws.ping")]
    public void Ping(int id) => Find(id).Send(Opcode.Ping, module.Payload);

    /// <summary>Sends a pong over a connection.</summary>
    [Rpc("ws.pong")]
    public void Pong(int id) => Find(id).Send(Opcode.Pong, module.Payload);

    /// <summary>Refuses new WebSockets with 503. Those that are open stay.</summary>
    [Rpc("ws.disable")]
    public void Disable() => WebSocketState.Of(server).IsDisabled = true;

    /// <summary>Accepts new WebSockets again.</summary>
    [Rpc("ws.enable")]
    public void Enable() => WebSocketState.Of(server).IsDisabled = false;

    private static RpcValue Describe(SipConnection connection)
    {
        string scheme = SocketCommands.NameOf(connection.Transport);
        long silence = (connection.Link.Loop.Now - connection.HeardAt) / 1000;
        return $"{connection.Id}: {scheme}:{connection.Remote} -> {scheme}:{connection.Link.Local}"
            + $" (state: OPEN, last used {Math.Max(0, silence)}s ago, sub-protocol: sip)";
    }

    private WebSocketChannel Find(int id) =>
        server.Connections.Find(id)?.WebSocket ?? throw new RpcException(400, "Unknown connection ID");
}
