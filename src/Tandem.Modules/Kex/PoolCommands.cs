using Tandem.Modules.Core;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Kex;

/// <summary>The commands about Kamailio's private memory, answered for the one process.</summary>
[Module("kex")]
internal static class PoolCommands
{
    /// <summary>The heap's sizes. A filter is <c>pid</c>, <c>rank</c> or <c>index</c>, and a number.</summary>
    [Rpc("pkg.stats")]
    public static RpcValue Sizes(string filter = "index", long number = 0)
    {
        long own = filter switch
        {
            "pid" => Environment.ProcessId,
            "rank" or "index" => 0,
            _ => throw new RpcException(500, $"`{filter}` is not one of the filters pid, rank and index"),
        };
        Heap heap = Heap.Measure();
        var process = new RpcStruct
        {
            { "entry", 0 },
            { "pid", Environment.ProcessId },
            { "rank", 0 },
            { "used", heap.Used },
            { "free", heap.Free },
            { "real_used", heap.Committed },
            { "total_size", heap.Total },
            { "desc", "main process - attendant" },
        };
        return number == own ? new RpcArray { process } : new RpcArray();
    }

    /// <summary>What manages the heap, and the size that it may grow to.</summary>
    [Rpc("pkg.info")]
    public static RpcValue Manager() => MemoryCommands.Manager();

    /// <summary>Refused: memory is not counted by module.</summary>
    [Rpc("mod.stats", "mod.mem_stats", "mod.mem_statsx")]
    public static RpcValue ByModule() =>
        throw new RpcException(500, "memory is not counted by module; core.shmmem shows the whole heap");
}
