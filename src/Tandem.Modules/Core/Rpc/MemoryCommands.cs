using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Core;

/// <summary>The commands about memory.</summary>
[Module(ModuleAttribute.Core)]
internal static class MemoryCommands
{
    /// <summary>The heap's sizes, in the unit b, k, m or g.</summary>
    [Rpc("core.shmmem", "shm.stats", "shm.report")]
    public static RpcValue Sizes(string unit = "b")
    {
        int shift = unit.ToLowerInvariant() switch
        {
            "b" or "" => 0,
            "k" or "kb" => 10,
            "m" or "mb" => 20,
            "g" or "gb" => 30,
            _ => throw new RpcException(500, $"`{unit}` is not one of the units b, k, m and g"),
        };
        Heap heap = Heap.Measure();
        return new RpcStruct
        {
            { "total", heap.Total >> shift },
            { "free", heap.Free >> shift },
            { "used", heap.Used >> shift },
            { "real_used", heap.Committed >> shift },
        };
    }

    /// <summary>What manages the heap, and the size that it may grow to.</summary>
    [Rpc("shm.info")]
    public static RpcValue Manager() => new RpcStruct { { "name", Heap.Manager }, { "size", Heap.Measure().Total } };
}
