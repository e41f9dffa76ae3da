namespace Tandem.Modules.MQueue;

/// <summary>A queue as one program defines it.</summary>
/// <param name="slot">Where a worker keeps the item that it last fetched.</param>
internal sealed class NamedQueue(Text name, int slot)
{
    public Text Name => name;

    public int Slot => slot;

    public long MaxItems { get; init; }

    public AddMode Mode { get; init; }

    public bool IsReadAtStart { get; init; }

    public bool IsStoredAtEnd { get; init; }

    /// <summary>At a reload, those of the running program's queue of this name.</summary>
    public ItemQueue Items { get; set; } = new();
}
