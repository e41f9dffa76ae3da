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
    [Rpc("corex.shm_status", "corex.shm_summary")]
    public RpcValue LogHeap()
    {
        server.Log.Write(LogLevel.Alert, "corex", DescribeHeap());
        return RpcValue.None;
    }

    /// <summary>
    /// Writes the heap's sizes to the log. It takes <c>pid</c> or <c>idx</c> and a number; all workers share a heap.
    /// </summary>
    [Rpc("corex.pkg_summary")]
    public RpcValue LogWorkerHeap(string match, long number) => match is "pid" or "idx"
        ? LogHeap()
        : throw new RpcException(500, $"cannot find the worker {number} by `{match}`; give pid or idx");

    /// <summary>What manages the heap, and the size that it may grow to.</summary>
    [Rpc("corex.shm.info")]
    public static RpcValue HeapManager() => MemoryCommands.Manager();

    /// <summary>The heap's sizes in bytes.</summary>
    [Rpc("corex.shm.stats", "corex.shm.report")]
    public static RpcValue HeapSizes() => MemoryCommands.Sizes();

    /// <summary>
    /// Writes the heap's sizes to a file. The heap does not know where its objects were made, so a filter after the
    /// path selects nothing.
    /// </summary>
    [Rpc("corex.shm.rprint", "shm.rprint")]
    public async ValueTask<RpcValue> PrintHeap(RpcCall call, string path)
    {
        byte[] report = Text.From($"{DescribeHeap()}\n").Span.ToArray();
        FileOutcome outcome = await FileQueue.Of(server).WriteAsync(call.Worker, path, report);
        return outcome.Failure is null
            ? RpcValue.None
            : throw new RpcException(500, $"cannot write `{path}`: {outcome.Failure}");
    }

    private static string DescribeHeap()
    {
        Heap heap = Heap.Measure();
        return $"heap: {heap.Used} bytes used, {heap.Committed} held, {heap.Free} free";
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
