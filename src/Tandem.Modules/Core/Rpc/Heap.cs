namespace Tandem.Modules.Core;

/// <summary>The bytes of the one heap that all workers share. It stands for both of Kamailio's pools.</summary>
/// <param name="Total">What the process may grow to.</param>
/// <param name="Committed">What it holds of the system's memory.</param>
internal readonly record struct Heap(long Total, long Used, long Committed)
{
    public const string Manager = "dotnet-gc";

    public long Free => Math.Max(0, Total - Committed);

    public static Heap Measure()
    {
        GCMemoryInfo info = GC.GetGCMemoryInfo();
        long used = GC.GetTotalMemory(forceFullCollection: false);
        return new Heap(info.TotalAvailableMemoryBytes, used, Math.Max(used, info.TotalCommittedBytes));
    }
}
