using Tandem.Modules.Core;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Corex;

/// <summary>The commands for the log level, the sockets and the heap.</summary>
[Module("corex")]
internal sealed class CorexCommands(Server server, RoutingProgram program)
{
    /// <summary>Gives the log level, or with a number sets it.</summary>
    [Rpc("corex.debug")]
    public RpcValue Debug(RpcCall call)
    {
        int old = (int)server.Log.Level;
        if (call.Count == 0)
        {
            return new RpcStruct { { "debug", old } };
        }

        program.Settings.Debug = call.Int(0);
        return new RpcStruct { { "old", old }, { "new", program.Settings.Debug } };
    }

    /// <summary>The sockets that the server listens on.</summary>
    [Rpc("corex.list_sockets")]
    public RpcValue Sockets() => new RpcArray(SocketCommands.Served(program).Select(Describe));

    /// <summary>The further names that count as <c>myself</c>.</summary>
    [Rpc("corex.list_aliases")]
    public RpcValue Aliases() => new RpcArray(program.Sockets.Aliases.Select(alias => new RpcStruct
    {
        { "proto", SocketCommands.NameOf(alias.Transport) },
        { "addr", alias.Host },
        { "port", alias.Port },
    }));

    /// <summary>Writes the heap's sizes to the log.</summary>
    [Rpc("corex.shm_status", "corex.shm_summary", "corex.pkg_summary")]
    public RpcValue LogHeap()
    {
        Heap heap = Heap.Measure();
        server.Log.Write(
            LogLevel.Alert, "corex", $"heap: {heap.Used} bytes used, {heap.Committed} held, {heap.Free} free");
        return RpcValue.None;
    }

    private static RpcStruct Describe(ListenSocket socket) => new()
    {
        { "af", socket.Local.Address.IsV6 ? "IPv6" : "IPv4" },
        { "proto", SocketCommands.NameOf(socket.Transport) },
        { "name", socket.Host },
        { "addrlist", new RpcStruct { { "addr", socket.Local.Address.ToString() } } },
        { "port", $"{socket.Local.Port}" },
        { "sockstr", socket.Description },
        { "mcast", SocketCommands.YesOrNo(socket.Local.Address.IsMulticast) },
        { "mhomed", SocketCommands.YesOrNo(false) },
        { "virtual", SocketCommands.YesOrNo(socket.IsVirtual) },
        { "sockname", socket.Name.IsEmpty ? "-" : socket.Name.ToString() },
        { "advertise", socket.Advertised is { } advertised ? Spell(advertised) : "-" },
    };

    private static string Spell(SocketAddress address) =>
        $"{SocketCommands.NameOf(address.Transport)}:{address.Host}:{address.Port}";
}
